import { readFileSync } from 'node:fs';

// The three analyses as plain loops over the files, sharing nothing with the product.

type Row = Record<string, string>;

export function readCsv(path: string): Row[] {
  const [header, ...lines] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) =>
      [...line.matchAll(/(?:^|,)(?:"((?:\\.|[^"])*)"|([^,]*))/g)].map((cell) => cell[1] ?? cell[2]),
    );
  return lines.map((cells) => Object.fromEntries(header.map((name, index) => [name, cells[index] ?? ''])));
}

const byText = (a: string, b: string) => (a < b ? -1 : Number(a > b));

function groups<T>(items: T[], keyOf: (item: T) => string) {
  const found = new Map<string, T[]>();
  for (const item of items) {
    if (!found.has(keyOf(item))) found.set(keyOf(item), []);
    found.get(keyOf(item))?.push(item);
  }
  return [...found];
}

function clockDelay({ scheduled_arrival_time: due, actual_arrival_time: came }: Row) {
  if (!came) return Number.NaN;
  const minutes = (time: string) => 60 * Number(time.slice(0, 2)) + Number(time.slice(3, 5));
  let delay = minutes(came) - minutes(due);
  while (delay < -180) delay += 1440;
  while (delay >= 1260) delay -= 1440;
  return delay;
}

export function answers(folder: string) {
  const file = (name: string) => readCsv(`${folder}/ontimeperformance_${name}.csv`);
  const names = new Map(file('airlines').map((row) => [row.carrier_code, row.name]));
  const american = new Set(file('airports').flatMap((row) => (row.country === 'USA' ? [row.iata] : [])));
  const register = file('aircrafts')
    .filter((row) => row.model)
    .map(({ tailnum, manufacturer, model }) => ({
      tailnum,
      manufacturer,
      model: manufacturer === 'CESSNA' ? model.replace(/\D/g, '').slice(0, 3) : model,
    }));
  const planes = new Map(register.map((plane) => [plane.tailnum, plane]));
  const flights = file('flights');
  const planeOf = (flight: Row) => planes.get(flight.tail_number.toUpperCase());

  return {
    topModels(maker: string, by: 'flights' | 'aircraft', limit: number) {
      const own = register.filter((plane) => plane.manufacturer === maker.toUpperCase());
      const flown = new Map(groups(flights, (flight) => planeOf(flight)?.tailnum ?? ''));
      return groups(own, (plane) => `${maker} ${plane.model}`)
        .map(([model, fleet]) => ({
          model,
          flights: fleet.flatMap((plane) => flown.get(plane.tailnum) ?? []).length,
          aircraft: fleet.length,
        }))
        .sort((a, b) => b[by] - a[by] || byText(a.model, b.model))
        .slice(0, limit);
    },

    delays(rows = flights, delayOf = clockDelay) {
      const late = rows.filter((flight) => american.has(flight.destination) && delayOf(flight) >= 1);
      return groups(late, (flight) => flight.carrier_code)
        .map(([carrier_code, own]) => {
          const minutes = own.map(delayOf);
          const total = minutes.reduce((a, b) => a + b);
          return {
            carrier_code,
            airline: names.get(carrier_code) ?? carrier_code,
            delays: own.length,
            total_minutes: total,
            avg_minutes: Math.round((total / own.length) * 100) / 100,
            min_minutes: Math.min(...minutes),
            max_minutes: Math.max(...minutes),
          };
        })
        .sort((a, b) => b.delays - a.delays || byText(a.airline, b.airline));
    },

    fleets(limit: number, maker = '') {
      const known = flights.filter(
        (flight) => american.has(flight.origin) && planeOf(flight)?.manufacturer.startsWith(maker),
      );
      return groups(known, (flight) => flight.carrier_code)
        .map(([carrier_code, own]) => {
          const models = groups(own, (flight) => `${planeOf(flight)?.manufacturer} ${planeOf(flight)?.model}`)
            .sort((a, b) => b[1].length - a[1].length || byText(a[0], b[0]))
            .slice(0, limit)
            .map(([name]) => name);
          return {
            carrier_code,
            airline: names.get(carrier_code) ?? carrier_code,
            models: `[${models.join(', ')}]`,
          };
        })
        .sort((a, b) => byText(a.airline, b.airline));
    },
  };
}
