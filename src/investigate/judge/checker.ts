// A checker lists nothing that passes, and may stop before it comes to a file. So silence needs a witness.
import { memoizeByIdentity } from '../../memoize.ts';
import type { Run } from '../../probe/run.ts';
import { CHECKER, COVERAGE_ID } from '../../runners/checkers/complaints.ts';
import { hasId } from '../../runners/results/ids.ts';
import { baseName } from '../../runners/results/paths.ts';
import type { Sighting } from '../../runners/results/look-up.ts';
import type { FailedTest, TestResults } from '../../runners/results/schema.ts';
import { exitCodeOf } from './command.ts';

const failedById = memoizeByIdentity(({ failed }: TestResults) => new Map(failed.map((test) => [test.id, test])));
const UNREACHED: Sighting = { status: 'unreached' };

/** What each run shows of one complaint. `reference` is a run of the bad commit that has it. */
export function watchComplaint(complaint: FailedTest, reference: Run, runs: readonly Run[]): (run: Run) => Sighting {
  const [file, position, rule] = complaint.address ?? [];
  const withIt = [reference, ...runs].flatMap(({ results }) =>
    results && failedById(results).has(complaint.id) ? results : [],
  );
  /** It was seen beside the complaint, so it neither hides that nor is its former self. */
  const isWitness = ({ id }: FailedTest) => withIt.some((results) => failedById(results).has(id));
  /** Its text or its place is the same. With both changed, it may as well be another complaint of that rule. */
  const isFormerSelf = ({ title, address: [otherFile = '', otherPosition, otherRule] = [] }: FailedTest) =>
    otherRule === rule &&
    (title === complaint.title
      ? otherPosition === position || baseName(otherFile) === baseName(file ?? '')
      : otherPosition === position && otherFile === file);
  const isTolerated = runs.some(({ results }) => results?.toleratesComplaints);

  return (run) => {
    const { results, select } = run;
    // Fewer tests cover less.
    if (select && complaint.id === COVERAGE_ID) return UNREACHED;
    if (exitCodeOf(run) === 0) return { status: 'passed' };
    if (!results) return UNREACHED;
    const same = failedById(results).get(complaint.id);
    if (same || hasId(results.alsoFailed, complaint.id)) return { status: 'failed', test: same ?? complaint };

    // A commit that renames a type or moves a file changes the complaint, and did not cause it.
    const alike = results.failed.filter(
      (other) =>
        other.runner === CHECKER &&
        (other.address?.[0] === file || other.title === complaint.title || (rule && other.address?.[2] === rule)) &&
        !isWitness(other),
    );
    const former = alike.find(isFormerSelf);
    if (former) return { status: 'failed', test: { ...former, id: complaint.id } };
    // Where complaints do not fail the script, something else does.
    if (alike.length > 0 || isTolerated || run.ending.kind !== 'exit' || run.ending.signal) return UNREACHED;

    const hasTests = results.runner !== CHECKER;
    const comesBeforeTests = hasTests && reference.results!.runner === CHECKER;
    const wentOn = results.failed.some((other) => isWitness(other) && (other.runner === CHECKER || results.complete));
    return comesBeforeTests || wentOn ? { status: 'passed' } : UNREACHED;
  };
}
