import { defineDataset } from '../../index.ts';
import { champions, constructorsChampionship, driversChampionship } from './analyses/championships.ts';
import { dominantDrivers, dominantTeams } from './analyses/dominance.ts';
import { sourceAgreement } from './analyses/source-agreement.ts';
import { calculatedRaceResults } from './gold/calculated-race-results.ts';
import { raceResults } from './gold/race-results.ts';
import { constructorStandings, driverStandings } from './gold/standings.ts';
import { constructorChampionship, driverChampionship } from './intermediate/championships.ts';
import { constructorScores, driverScores, scores } from './intermediate/scores.ts';
import { finalSeasons, missingPages, raceProgress, seasonGaps } from './intermediate/season-gaps.ts';
import { unpackJolpica } from './jolpica.ts';
import { adjustments } from './rules/adjustments.ts';
import { constructorsScale, seasonRules } from './rules/seasons.ts';
import { sampleFiles } from './sample/files.ts';
import { circuitsTable } from './silver/circuits.ts';
import { constructorsTable } from './silver/constructors.ts';
import { driversTable } from './silver/drivers.ts';
import { lapTimesTable } from './silver/lap-times.ts';
import { pitStopsTable } from './silver/pit-stops.ts';
import { qualifyingTable } from './silver/qualifying.ts';
import { racesTable } from './silver/races.ts';
import { resultsTable, sprintResultsTable } from './silver/results.ts';
import { statusTable } from './silver/status.ts';
import { circuits } from './sources/circuits.ts';
import { constructors } from './sources/constructors.ts';
import { drivers } from './sources/drivers.ts';
import { lapTimes } from './sources/lap-times.ts';
import { pitStops } from './sources/pit-stops.ts';
import { qualifying } from './sources/qualifying.ts';
import { RACE_UNKNOWN } from './sources/race-fact.ts';
import { races } from './sources/races.ts';
import { replyTotals } from './sources/reply-totals.ts';
import { results, sprintResults } from './sources/results.ts';
import { standings } from './sources/standings.ts';
import { status } from './sources/status.ts';

export default defineDataset({
  name: 'ergast',
  description: 'Every Formula 1 championship since 1950, from Ergast or Jolpica',
  credit:
    'Ergast (ergast.com/mrd) and Jolpica-F1 (jolpi.ca), CC BY-NC-SA 4.0. Unofficial, and not associated with the Formula 1 companies.',
  sources: {
    results,
    sprint_results: sprintResults,
    qualifying,
    pit_stops: pitStops,
    lap_times: lapTimes,
    standings,
    reply_totals: replyTotals,
    races,
    circuits,
    drivers,
    constructors,
    status,
  },
  ignored: ['constructor_results', 'seasons'],
  otherLayouts: [
    {
      columns: ['id', 'api_id'],
      advice:
        "It is a table of Jolpica's CSV dump, which Pitwall does not read. Take the dump out of bronze, and use Jolpica's API replies (`pitwall fetch ergast --year YEAR`) or Ergast's CSV dump (results.csv, races.csv and so on).",
    },
  ],
  unpack: unpackJolpica,
  batchColumn: 'race_year',
  independentBatches: true,
  calendar: { source: 'races', waiting: RACE_UNKNOWN },
  settings: {
    data_source: {
      type: 'text',
      description: "what silver's data_source column says",
      default: 'Ergast API',
    },
  },
  databases: {
    silver: { name: 'f1_processed', auditColumns: { updated: 'ingestion_date' } },
    gold: { name: 'f1_presentation' },
  },
  tables: {
    adjustments,
    constructor_championship: constructorChampionship,
    constructor_scores: constructorScores,
    constructors_scale: constructorsScale,
    driver_championship: driverChampionship,
    driver_scores: driverScores,
    final_seasons: finalSeasons,
    missing_pages: missingPages,
    race_progress: raceProgress,
    scores,
    season_gaps: seasonGaps,
    season_rules: seasonRules,
    circuits: circuitsTable,
    races: racesTable,
    constructors: constructorsTable,
    drivers: driversTable,
    status: statusTable,
    results: resultsTable,
    sprint_results: sprintResultsTable,
    pit_stops: pitStopsTable,
    lap_times: lapTimesTable,
    qualifying: qualifyingTable,
    race_results: raceResults,
    driver_standings: driverStandings,
    constructor_standings: constructorStandings,
    calculated_race_results: calculatedRaceResults,
  },
  analyses: {
    'drivers-championship': driversChampionship,
    'constructors-championship': constructorsChampionship,
    champions,
    ...dominantDrivers,
    ...dominantTeams,
    'source-agreement': sourceAgreement,
  },
  sample: sampleFiles,
});
