import { defineDataset } from '../../index.ts';
import { raceResult } from './analyses/race-result.ts';
import { raceWinners } from './analyses/race-winners.ts';
import { constructorsChampionship, driversChampionship } from './analyses/standings.ts';
import { teammateQualifying } from './analyses/teammate-qualifying.ts';
import { championshipTracker } from './gold/championship-tracker.ts';
import { constructorStandings } from './gold/constructor-standings.ts';
import { driverStandings } from './gold/driver-standings.ts';
import { qualifyingSummary } from './gold/qualifying-summary.ts';
import { raceSummary } from './gold/race-summary.ts';
import { raceWeekendInsights } from './gold/race-weekend-insights.ts';
import { teamStrategy } from './gold/team-strategy.ts';
import { classifications } from './intermediate/classifications.ts';
import { entrants } from './intermediate/entrants.ts';
import { finishes } from './intermediate/finishes.ts';
import { fieldLaps, lapCoverage } from './intermediate/lap-coverage.ts';
import { lapCrossings } from './intermediate/lap-crossings.ts';
import { lapStatuses } from './intermediate/lap-statuses.ts';
import { mistimedLaps } from './intermediate/mistimed-laps.ts';
import { numberSeasons } from './intermediate/number-seasons.ts';
import { orderDoubts } from './intermediate/order-doubts.ts';
import { pointsScales } from './intermediate/points-scales.ts';
import { missingResults, partialResults } from './intermediate/result-gaps.ts';
import { scoredResults } from './intermediate/scored-results.ts';
import { seasonProgress } from './intermediate/season-progress.ts';
import { trackPeriods } from './intermediate/track-periods.ts';
import { tyreChanges } from './intermediate/tyre-changes.ts';
import { tyreRanges } from './intermediate/tyre-ranges.ts';
import { undercuts } from './intermediate/undercuts.ts';
import { weekends } from './intermediate/weekends.ts';
import { sampleFiles } from './sample/files.ts';
import { driversSilver } from './silver/drivers.ts';
import { lapsSilver } from './silver/laps.ts';
import { pitstopsSilver } from './silver/pitstops.ts';
import { qualifyingResultsSilver } from './silver/qualifying-results.ts';
import { raceResultsSilver, sprintResultsSilver } from './silver/race-results.ts';
import { sessionDriversSilver } from './silver/session-drivers.ts';
import { sessionsSilver } from './silver/sessions.ts';
import { drivers } from './sources/drivers.ts';
import { WITHOUT_SESSION } from './sources/fastf1.ts';
import { laps } from './sources/laps.ts';
import { meetings } from './sources/meetings.ts';
import { pit } from './sources/pit.ts';
import { raceControl } from './sources/race-control.ts';
import { results } from './sources/results.ts';
import { sessions } from './sources/sessions.ts';
import { startingGrid } from './sources/starting-grid.ts';
import { stints } from './sources/stints.ts';

export default defineDataset({
  name: 'openf1',
  description: 'Formula 1 sessions, results, laps and pit stops, from OpenF1 or in the flat shape',
  credit:
    'OpenF1 (openf1.org), CC BY-NC-SA 4.0. Unofficial, and not associated with the Formula 1 companies.',
  sources: {
    laps,
    pit,
    stints,
    race_control: raceControl,
    session_result: results,
    starting_grid: startingGrid,
    drivers,
    sessions,
    meetings,
  },
  ignored: [
    ...['weather', 'intervals', 'location', 'car_data', 'team_radio', 'overtakes'],
    ...['championship_drivers', 'championship_teams'],
  ],
  otherLayouts: [
    // The position endpoint is told by its columns, since people call their results positions too.
    {
      columns: ['driver_number', 'position', 'date'],
      without: ['points', 'number_of_laps', 'lap_number', 'status', 'q1'],
    },
    ...WITHOUT_SESSION,
  ],
  batchColumn: 'year',
  independentBatches: true,
  calendar: {
    source: 'sessions',
    scope: "session_type <> 'Practice' AND NOT coalesce(is_cancelled, false)",
    waiting: 'session not yet known',
  },
  databases: {
    silver: {
      name: 'f1_silver_db',
      auditColumns: { created: 'created_timestamp', updated: 'updated_timestamp' },
    },
    gold: { name: 'f1_gold_db' },
  },
  tables: {
    classifications,
    entrants,
    field_laps: fieldLaps,
    finishes,
    lap_coverage: lapCoverage,
    lap_crossings: lapCrossings,
    lap_statuses: lapStatuses,
    missing_results: missingResults,
    mistimed_laps: mistimedLaps,
    number_seasons: numberSeasons,
    order_doubts: orderDoubts,
    partial_results: partialResults,
    points_scales: pointsScales,
    scored_results: scoredResults,
    season_progress: seasonProgress,
    track_periods: trackPeriods,
    tyre_changes: tyreChanges,
    tyre_ranges: tyreRanges,
    undercuts,
    weekends,
    sessions_silver: sessionsSilver,
    session_drivers_silver: sessionDriversSilver,
    drivers_silver: driversSilver,
    qualifying_results_silver: qualifyingResultsSilver,
    race_results_silver: raceResultsSilver,
    sprint_results_silver: sprintResultsSilver,
    laps_silver: lapsSilver,
    pitstops_silver: pitstopsSilver,
    driver_standings: driverStandings,
    constructor_standings: constructorStandings,
    championship_tracker: championshipTracker,
    driver_performance_summary_qualifying: qualifyingSummary,
    driver_performance_summary_race: raceSummary,
    race_weekend_insights: raceWeekendInsights,
    team_strategy_analysis: teamStrategy,
  },
  analyses: {
    'driver-standings': driversChampionship,
    'constructor-standings': constructorsChampionship,
    'race-winners': raceWinners,
    'race-result': raceResult,
    'teammate-qualifying': teammateQualifying,
  },
  sample: sampleFiles,
});
