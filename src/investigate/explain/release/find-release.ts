import type { DependencyDetails, Move, ReleaseSearch } from '../../../dependencies/details.ts';
import type { InstallProblem } from '../../../dependencies/install.ts';
import { isLasting } from '../../../dependencies/problems.ts';
import { floatingTargets, namesInstaller, setupToSuggest } from '../../../dependencies/releases/targets.ts';
import type { EarlierHunt } from '../../../formats/saved-hunt.ts';
import type { Conclusion } from '../../conclusion.ts';
import { isNeed, type Need } from '../../need.ts';
import { confirmRelease, recheckRelease } from './confirm.ts';
import { narrowDownReleases } from './narrow-down.ts';
import { findOldSet, unavailable } from './old-set.ts';
import { Trials } from './trials.ts';

type Answer = Pick<DependencyDetails, 'dependency' | 'releaseSearch'>;
type Unconfirmed = ReleaseSearch & { outcome: 'unconfirmed' };

// One lost connection is tried again. A registry that stays away is not waited for at every set.
const MOST_OUTAGES = 2;
const MOST_INSTALLS = 40;
const MOST_SUSPECTS = 50;
// Confirming both ways has repeats of its own, so the search makes its repeats only if that fails.
const FIRST_CONFIDENCE = 0.7;

/** For a failure that the good commit has too: looks for the release of a dependency that brought it. */
export async function findRelease(conclusion: Conclusion, former: EarlierHunt | undefined): Promise<Conclusion | Need> {
  const { result, inquiry, scope } = conclusion;
  const { options, history, bad, directory = '' } = inquiry.hunt;
  if (result.status !== 'good-fails' || !options['search-releases'] || options['metric-pattern']) return conclusion;
  // A walk that found no good commit ends at an ancient one, which says less about tonight than the bad one does.
  const base = scope?.start.origin === 'walk' ? { commit: bad } : { commit: result.good };
  const tree = {
    paths: new Set(await history.listFiles(base.commit)),
    read: (path: string) => history.readFile(base.commit, path),
  };
  const { setup } = options;
  if (setup === undefined) {
    const suggested = await setupToSuggest(directory, tree);
    return suggested ? { ...conclusion, releaseSearch: { outcome: 'no-setup', setup: suggested } } : conclusion;
  }

  const answers: Answer[] = [];
  for (const target of await floatingTargets(setup, directory, tree)) {
    const answer = await withinBounds(new Trials(inquiry, { ...target, setup }, base), former);
    if (isNeed(answer)) return answer;
    if (answer.dependency) return { ...conclusion, ...answer };
    if (answer.releaseSearch) answers.push(answer);
  }
  // Dependencies are ruled out only if those of each ecosystem are.
  const having = (outcome: ReleaseSearch['outcome']) =>
    answers.find((answer) => answer.releaseSearch?.outcome === outcome);
  return {
    ...conclusion,
    ...(having('unconfirmed') ?? having('unavailable') ?? having('stale-install') ?? answers[0]),
  };
}

async function withinBounds(trials: Trials, former: EarlierHunt | undefined): Promise<Answer | Need> {
  const outages = trials.runs.flatMap(({ installed }) => installed?.problem ?? []).filter(isLasting);
  const installs = new Set(trials.runs.map(({ install }) => JSON.stringify([install?.before, install?.hold])));
  // A slow registry has cost a whole timeout already.
  const outage = outages.find(({ cause }) => cause === 'slow') ?? outages[MOST_OUTAGES - 1];
  const mayRun = trials.inquiry.mayRun('releases') && installs.size < MOST_INSTALLS;
  return searchReleases(trials, former, outage ?? (mayRun ? undefined : { cause: 'out-of-budget' }));
}

/** With an `obstacle` no more runs are to be had, so it says how far it got. */
async function searchReleases(
  trials: Trials,
  former: EarlierHunt | undefined,
  obstacle: InstallProblem | undefined,
): Promise<Answer | Need> {
  const early = (wanted: Need) => (obstacle ? { releaseSearch: unavailable(obstacle) } : wanted);
  const tonight = trials.setOf({});
  if (tonight?.packages.length === 0) {
    const isForeign = trials.project.client !== 'npm' && namesInstaller(trials.project.setup);
    return isForeign ? { releaseSearch: unavailable({ cause: 'foreign-python' }) } : {};
  }
  const fails = trials.gives({}, 'bad');
  if (isNeed(fails)) return early(fails);
  if (!fails || !tonight) {
    const passes = trials.count({}).passes > 0;
    return {
      releaseSearch: passes
        ? { outcome: 'stale-install' }
        : unavailable(trials.problemWith({}) ?? { cause: 'no-verdict' }),
    };
  }

  const known = recheckRelease(trials, tonight, former);
  if (known) return isNeed(known) ? early(known) : { dependency: known };
  const old = await findOldSet(trials, tonight);
  if (isNeed(old)) return early(old);
  if ('outcome' in old) return { releaseSearch: old };

  const unconfirmed = (suspects: Move[], why: Pick<Unconfirmed, 'doubt' | 'problem'>): Answer => ({
    releaseSearch: {
      outcome: 'unconfirmed',
      asOf: old.limits.before!,
      suspects: suspects.slice(0, MOST_SUSPECTS),
      ...why,
    },
  });
  const search = (confidence: number): Answer | Need => {
    const suspicion = narrowDownReleases(trials, old, tonight, confidence);
    if ('suspects' in suspicion) {
      const { wanted, suspects, doubt } = suspicion;
      return wanted && !obstacle ? wanted : unconfirmed(suspects, { doubt, problem: wanted && obstacle });
    }
    const confirmed = confirmRelease(trials, suspicion);
    if (isNeed(confirmed))
      return obstacle ? unconfirmed([suspicion.release], { doubt: 'not-installable', problem: obstacle }) : confirmed;
    return 'doubt' in confirmed ? unconfirmed([suspicion.release], confirmed) : { dependency: confirmed };
  };
  const { confidence } = trials.inquiry.hunt.options;
  const first = search(Math.min(confidence, FIRST_CONFIDENCE));
  return isNeed(first) || first.dependency ? first : search(confidence);
}
