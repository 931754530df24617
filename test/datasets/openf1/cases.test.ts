// A run costs more than all of a topic's tests, so these share one. Each has its own hundred session keys.
import './cases/results.ts'; // from 0
import './cases/laps.ts'; // from 100
import './cases/pitstops.ts'; // from 200
import './cases/track-status.ts'; // from 300
import './cases/points.ts'; // from 400
