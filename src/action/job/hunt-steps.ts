import { relative, resolve } from 'node:path';
import { untilAborted } from '../../cancellation.ts';
import type { Finding } from '../../formats/report.ts';
import type { EarlierHunt } from '../../formats/saved-hunt.ts';
import { openRepository } from '../../git/repository.ts';
import { earlierHunts } from '../../github/issues/earlier.ts';
import type { OurIssue } from '../../github/issues/tracker.ts';
import type { Step } from '../../github/step.ts';
import { hunt } from '../../hunt/hunt.ts';
import { joinHunts, type StepHunt } from '../../hunt/join-hunts.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import { tryOnTip, type RevertOnTip } from '../../hunt/try-on-tip.ts';
import { havePassed, stepKeys } from '../../job/passes.ts';
import type { Plan, PlannedTest } from '../../job/plan.ts';
import { partName } from '../../job/read-job.ts';
import { replayOf } from '../../job/replay.ts';
import { IgnoredFiles } from '../../workspace/ignored-files.ts';
import { gitSettings } from '../checkout/checkout.ts';
import { linksOf } from '../modes/hunt.ts';
import { nightOf, type Night } from '../night/night.ts';
import { dispatchCommand } from '../print/rebisect-command.ts';
import { publish } from '../print/publish.ts';
import { secondCheckoutsOf } from './second-checkouts.ts';
import type { ThisJob } from './this-job.ts';

type Planned = ThisJob & { plan: Plan; asked: OurIssue | undefined };

interface Hunted extends StepHunt {
  request: HuntRequest;
  night: Night;
}

/** Hunts each failed step in turn, from the workspace as the job left it, and publishes them as one result. */
export async function huntSteps(step: Step, planned: Planned, signal: AbortSignal): Promise<void> {
  const { options, runner, observer, redact, name } = step;
  const { job, plan, asked, listed, top } = planned;
  const tests = plan.tests.filter(({ obstacle }) => !obstacle);
  if (plan.mends.length > 0) observer.warn(`${plan.why} The summary shows the lines that mend it.`);
  const { hasOpenIssue, ...known } = await untilAborted(earlierHunts(step, asked), signal);
  const git = await gitSettings(runner, options);
  const keys = stepKeys(job);
  const own = options.state === undefined ? [] : [relative(job.root, resolve(options.state)).replaceAll('\\', '/')];
  const ignored = await IgnoredFiles.save((await openRepository(job.root, git)).git, own);
  if (ignored.tooLarge.length > 0)
    observer.info(`Too large to set aside, and so left as the last run makes it: ${ignored.tooLarge.join(', ')}.`);

  // `lookAgain` reports a new culprit only once, so it is kept for the steps that are hunted later.
  const lookAgain = () => known.lookAgain!().then((news) => news && (known.earlier = news));
  let deadline: number | undefined;
  async function huntOne(test: PlannedTest): Promise<Hunted | undefined> {
    const key = keys[test.part.step]!;
    const { steps, run, setup } = replayOf(job, test, options.setup !== undefined);
    const scripts = { run, setup: options.setup ?? setup, shell: steps.test.shell };
    const failedStep = {
      job: listed?.job,
      entry: listed?.steps[test.part.step],
      isMasked: test.part.mayFail,
      isConditional: [job.job.steps[test.part.step]!.if, job.job.if, job.job['continue-on-error']].some(Boolean),
    };
    const night = await nightOf({ ...step, options: { ...options, ...scripts } }, { hasOpenIssue, signal, failedStep });
    // What one step does not use of its share goes to the next.
    deadline ??= Date.now() + night.request.options['time-limit'];
    const share = Math.max(1, Math.ceil((deadline - Date.now()) / (tests.length - tests.indexOf(test))));
    const isOfStep = ({ saved, occasion }: EarlierHunt) =>
      occasion === 'again' || !saved.steps?.some((one) => keys.includes(one)) || saved.steps.includes(key);
    const request: HuntRequest = {
      ...night.request,
      ...known,
      ...{ name, signal, observer, redact, git, steps },
      options: { ...night.request.options, 'time-limit': share },
      earlier: known.earlier?.filter(isOfStep),
      lookAgain: known.lookAgain && (async () => (await lookAgain())?.filter(isOfStep)),
      unsureSteps: test.unsure.map(redact),
      secondCheckouts: await secondCheckoutsOf(step, job, test),
      stepSpan: test.part.span,
    };
    const stepName = redact(partName(job, test.part));
    observer.info(`Hunting step ${test.part.step + 1}: ${stepName}`);
    const result = await hunt(request).finally(() => ignored.restore());
    return result.kind === 'report' ? { ...result, key, name: stepName, request, night } : undefined;
  }

  try {
    const hunts: Hunted[] = [];
    for (const test of tests) {
      const hunted = signal.aborted ? undefined : await huntOne(test);
      if (hunted) hunts.push(hunted);
    }
    if (hunts.length === 0) throw signal.reason;

    const joined = joinHunts(hunts);
    const huntOf = ({ step: stepName }: Finding) => hunts.find((one) => one.name === stepName)!;
    const { night } = huntOf(joined.report);
    // The same test may run in a step that was not reached tonight.
    const isSettled = (key: string) =>
      !keys.includes(key) || hunts.some((one) => one.key === key) || havePassed(job, [key], { isGreen: false });
    const unseen = new Set(
      known.earlier?.flatMap(({ saved }) => (saved.steps?.every(isSettled) === false ? saved.tests : [])),
    );
    const onTip = (trial: RevertOnTip) => {
      const { request } = huntOf(joined.report.findings.find(({ commit }) => commit === trial.revert) ?? joined.report);
      return tryOnTip(request, trial).finally(() => ignored.restore());
    };
    await publish(step, {
      ...joined,
      ...{ asked, git, signal },
      passesNow: (id) => joined.passesNow(id) && !unseen.has(id),
      links: {
        ...linksOf(runner, night, joined.report, asked),
        unsureSteps: [...new Set(hunts.flatMap(({ request }) => request.unsureSteps ?? []))],
      },
      rebisect: (issue) => dispatchCommand(runner, issue, top),
      tryOnTip: onTip,
    });
  } finally {
    ignored.drop();
  }
}
