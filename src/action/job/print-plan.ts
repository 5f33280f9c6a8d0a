import * as core from '@actions/core';
import type { Step } from '../../github/step.ts';
import type { Plan } from '../../job/plan.ts';
import { planAsText, planBlocks } from '../../report/plan.ts';
import { writeMarkdown } from '../../report/writers/markdown.ts';
import { setOutputs, writeSummary } from '../print/outputs.ts';

export const logPlan = ({ observer }: Step, plan: Plan): void => observer.info(planAsText(plan));

export async function addToSummary({ redact }: Step, markdown: string): Promise<void> {
  if (process.env.GITHUB_STEP_SUMMARY) await core.summary.addRaw(`\n${redact(markdown)}`, true).write();
}

export const planMarkdown = (plan: Plan): string => `### The job's steps\n\n${writeMarkdown(planBlocks(plan))}`;

/** For a job that cannot be hunted. It is red already, so this step does not fail too. */
export async function decline({ observer, redact }: Step, plan: Plan): Promise<void> {
  setOutputs({ runs: 0, candidates: '[]', findings: '[]' });
  observer.warn(`${plan.why} Nothing was hunted, and nobody was notified.`);
  await writeSummary(`## firstbad: not hunted\n\n${redact(planMarkdown(plan))}`);
}
