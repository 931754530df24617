type Rgb = readonly number[];

/** The cards' backgrounds in theme.css. */
const [LIGHT_CARD, DARK_CARD] = ['ffffff', '1a1d23'];
const [ON_LIGHT, ON_DARK] = [2.2, 3.5];

const SPARES = [
  '4269d0',
  'e07b14',
  'd6455d',
  '2a9d8f',
  '3ca951',
  'd86bb1',
  '8d5fd3',
  '5aa7d8',
  '9c6b4e',
  '7d8590',
  'a89a1c',
];

const rgbOf = (hex: string): Rgb => [0, 2, 4].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

function luminance(rgb: Rgb): number {
  const [red = 0, green = 0, blue = 0] = rgb.map((level) =>
    level <= 10 ? level / 3294.6 : ((level / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/** Moves a colour towards black or white until it has this contrast, as WCAG defines it, with the card. */
function standingOut(hex: string, card: string, contrast: number): string {
  const behind = luminance(rgbOf(card)) + 0.05;
  const goal = behind > 0.5 ? 0 : 255;
  let rgb = rgbOf(hex);
  while (Math.abs(Math.log((luminance(rgb) + 0.05) / behind)) < Math.log(contrast)) {
    rgb = rgb.map((level) => level + (goal - level) * 0.03);
  }
  return `rgb(${rgb.map(Math.round).join(' ')})`;
}

/**
 * A CSS colour that shows in both themes. Only six hexadecimal digits are taken from the data: for
 * anything else a team gets the spare colour of its place in the list.
 */
export function teamColour(reported: string | null | undefined, place: number): string {
  const hex =
    reported && /^[\da-f]{6}$/i.test(reported) ? reported : (SPARES[place % SPARES.length] ?? '7d8590');
  return `light-dark(${standingOut(hex, LIGHT_CARD, ON_LIGHT)}, ${standingOut(hex, DARK_CARD, ON_DARK)})`;
}
