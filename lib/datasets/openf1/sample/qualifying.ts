import { CARS, type Car } from './cast.ts';
import type { Session } from './session.ts';

/** Returns the grid. */
export function qualify({ keys, venue, rows, random }: Session): Car[] {
  let order = CARS.map((car) => ({ car, times: [] as number[] }));
  for (const [segment, runners] of [12, 9, 6].entries()) {
    const running = order.slice(0, runners);
    for (const { car, times } of running)
      times.push(venue.lapMillis - 4000 - 400 * segment + car.handicap + random(700));
    running.sort((a, b) => Number(a.times[segment]) - Number(b.times[segment]));
    order = [...running, ...order.slice(runners)];
  }
  for (const [index, { car, times }] of order.entries()) {
    const place = { ...keys, driver_number: car.number, position: index + 1 };
    rows.session_result.push({
      ...place,
      duration: [0, 1, 2].map((each) => (times[each] ? times[each] / 1000 : null)),
    });
    rows.starting_grid.push(place);
  }
  return order.map(({ car }) => car);
}
