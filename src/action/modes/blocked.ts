import type { Step } from '../../github/step.ts';
import { writeMarkdown } from '../../report/writers/markdown.ts';
import { paragraph, say, text } from '../../report/writers/nodes.ts';
import { setOutputs, writeSummary } from '../print/outputs.ts';

/** Another step failed first, and the job lacks whatever it should have installed or built. Any hunt would mislead. */
export async function reportBlocked({ observer, redact }: Step, failedStep: string): Promise<void> {
  setOutputs({ status: 'not-reproduced', runs: 0, candidates: '[]', findings: '[]' });
  const outcome = 'and the test did not run. Nothing was hunted, and nobody was notified.';
  const advice = "To hunt such a failure too, give that step's command as";
  observer.warn(`The step "${failedStep}" failed, ${outcome} ${advice} setup.`);
  const page = writeMarkdown([
    paragraph(say`The step ${redact(failedStep)} failed, ${text(outcome)}`),
    paragraph(say`${text(advice)} ${'setup'}.`),
  ]);
  await writeSummary(`## firstbad: not-reproduced\n\n${page}`);
}
