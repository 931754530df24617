// Who races in the sample season, and where. Only the teams are real.

export const CARS = (
  [
    [7, 'Ada', 'Quillon', 'McLaren F1 Team', 'F47600'],
    [8, 'Bram', 'Tessel', 'McLaren F1 Team', 'F47600'],
    [15, 'Cleo', 'Marrowby', 'Scuderia Ferrari', 'ED1131'],
    [19, 'Dario', 'Fennick', 'Scuderia Ferrari', 'ED1131'],
    [25, 'Edda', 'Solvane', 'Mercedes-AMG Petronas', '00D7B6'],
    [29, 'Finn', 'Orrery', 'Mercedes-AMG Petronas', '00D7B6'],
    [35, 'Gita', 'Halloran', 'Oracle Red Bull Racing', '4781D7'],
    [39, 'Hugo', 'Ibbetry', 'Oracle Red Bull Racing', '4781D7'],
    [52, 'Iris', 'Dunmarrow', 'Williams Racing', '1868DB'],
    [58, 'Joss', 'Kestrelle', 'Williams Racing', '1868DB'],
    [64, 'Kaia', 'Wendlow', 'Haas F1 Team', '9C9FA2'],
    [68, 'Léon', 'Yarrowen', 'Haas F1 Team', '9C9FA2'],
  ] as const
).map(([number, first, last, team, colour], index) => ({
  number,
  first,
  last,
  team,
  colour,
  handicap: index * 70,
}));

export type Car = (typeof CARS)[number];

export interface Venue {
  readonly name: string;
  readonly lapMillis: number;
  readonly sprint?: boolean;
  /** The lap on which a car crashes and brings out the safety car. */
  readonly crashLap?: number;
}

export const VENUES: readonly Venue[] = [
  { name: 'Atlantis', lapMillis: 88_000 },
  { name: 'El Dorado', lapMillis: 79_000, sprint: true },
  { name: 'Avalon', lapMillis: 94_000, crashLap: 9 },
  { name: 'Última Thule', lapMillis: 83_000 },
];
