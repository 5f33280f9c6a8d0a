import { isControlStep } from '../../job/workflow.ts';
import { Likeness, likenessOf, onlyInstalls, sharesCommand } from './commands.ts';
import { hasFailed, hasPassed, stepsOf, withoutRef, type Job, type JobStep } from './jobs.ts';
import { declarationOf, declaredStep, type DeclaredJob } from './workflow-file.ts';

/** What became of the test in one of tonight's jobs. */
export interface JobReading {
  job: Job;
  /**
   * With `not-run`, another step failed first. `passed` is what the API says, also of a failure under continue-on-error.
   * With `unknown`, no step shows a failure or looks like the test.
   */
  test: 'failed' | 'not-run' | 'passed' | 'unknown';
  /** The steps that stand for the test. */
  testSteps: JobStep[];
  /** They were recognised by their script, and not only by having failed. */
  isRecognised: boolean;
  /** Nothing but the test's command can have failed in them. */
  isSure: boolean;
  otherFailure?: JobStep;
  /** A run can succeed without the test having passed in it. */
  isOptional: boolean;
}

const PREPARING_ACTION =
  /^Run [\w.-]+\/([\w.-]*(setup|install|toolchain)[\w.-]*|checkout|cache|download-artifact)(\/|$)/;
const PREPARING_NAME = /^(check ?out|install( (deps|dependencies|packages))?)$/i;

export function readJob(job: Job, run: string, declared: readonly DeclaredJob[]): JobReading {
  const declaration = declarationOf(job, declared);
  const steps = stepsOf(job).map((step) => {
    const source = declaredStep(job, step, declaration);
    const action = withoutRef(source?.uses ? `Run ${source.uses}` : step.name);
    // An unnamed step is called after the first line of its script. "Run tests" is a name.
    const shown = source?.uses || action !== step.name ? undefined : /^Run (?!.*tests$)(.*)/.exec(step.name)?.[1];
    const script = source?.run ?? shown;
    const likeness = Math.max(likenessOf(script ?? '', run), source?.name ? 0 : likenessOfFirstLine(step, run));
    const prepares =
      script === undefined ? PREPARING_ACTION.test(action) || PREPARING_NAME.test(step.name) : onlyInstalls(script);
    return { step, source, script, likeness, prepares };
  });
  type Read = (typeof steps)[number];

  const best = Math.max(Likeness.similar, ...steps.map(({ likeness }) => likeness));
  const tests = steps.filter(({ likeness }) => likeness === best);
  const allFailed = steps.filter(({ step }) => hasFailed(step));
  // A wait fails along with the step in the background that it waits for.
  const isWait = ({ step, source }: Read) => (source ? isControlStep(source) : /^Wait\b/.test(step.name));
  const hasBackground = declaration?.steps.some(({ background }) => background !== undefined) === true;
  const failed = hasBackground && !allFailed.every(isWait) ? allFailed.filter((read) => !isWait(read)) : allFailed;
  const otherFailure = failed[0]?.step;
  const reading = (test: JobReading['test'], chosen: Read[], more?: Partial<JobReading>): JobReading => ({
    job,
    test,
    testSteps: chosen.map(({ step }) => step),
    isRecognised: chosen.some((read) => tests.includes(read)),
    isSure: false,
    isOptional: [declaration, ...chosen.map(({ source }) => source)].some(
      (part) => part?.if !== undefined || (part?.['continue-on-error'] ?? 'false') !== 'false',
    ),
    ...more,
  });

  const failedTests = tests.filter((read) => failed.includes(read));
  if (failedTests.length > 0) return reading('failed', failedTests, { isSure: best === Likeness.same });
  if (failed.some(({ script }) => sharesCommand(script ?? '', run))) return reading('failed', [...failed, ...tests]);
  const passedTests = tests.filter(({ step }) => hasPassed(step));
  if (passedTests.length > 0) return reading('passed', passedTests, { otherFailure });
  if (!otherFailure) return reading('unknown', tests);

  const leftOut = steps
    .slice(steps.indexOf(failed[0]!))
    .filter(({ step }) => step.conclusion === 'skipped' || !['completed', 'in_progress'].includes(step.status));
  const testsLeftOut = tests.filter((read) => leftOut.includes(read));
  if (testsLeftOut.length > 0 || (leftOut.length > 0 && failed.every(({ prepares }) => prepares)))
    return reading('not-run', testsLeftOut, { otherFailure });
  // With no script to go by, a step that is called a test is one, unless a step that it kept from running is too.
  const soundsLikeTest = ({ step }: Read) => /\btests?\b/i.test(step.name);
  const isSure = failed.every((read) => read.script === undefined && soundsLikeTest(read));
  return reading('failed', failed, { isSure: isSure && failed.length === 1 && !leftOut.some(soundsLikeTest) });
}

/** The name also holds the values of expressions, which the workflow file does not. */
function likenessOfFirstLine({ name }: JobStep, run: string): number {
  if (!name.startsWith('Run ')) return Likeness.none;
  return Math.min(Likeness.contains, likenessOf(name.slice('Run '.length), run));
}
