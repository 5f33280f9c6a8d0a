// Whole suites of real projects, in clones that the user gives.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { mean, repeat } from '../random.ts';
import { chooseSlips, huntPlanted, projectSchema, type Project } from '../real/planted.ts';
import type { Section } from './table.ts';

type Hunt = Awaited<ReturnType<typeof huntPlanted>>;

const seconds = (time: number) => `${time.toFixed(0)} s`;
const shareOfGit = (hunts: readonly Hunt[]) => mean(hunts.map(({ ours, git }) => ours.seconds / git.seconds));

async function huntAll(project: Project): Promise<Hunt[]> {
  const slips = await chooseSlips(project);
  return project.mostlyWaits
    ? Promise.all(slips.map((slip) => huntPlanted(project, slip)))
    : repeat(slips.length, (index) => huntPlanted(project, slips[index]!));
}

export const projects: Section = async ({ clones, projects: file }) => {
  if (!clones || !file) throw new Error('projects needs --clones and --projects.');
  const all = z
    .array(projectSchema)
    .parse(JSON.parse(readFileSync(file, 'utf8')))
    .map((project) => ({ ...project, clone: resolve(join(clones, project.repo.replace('/', '+'))) }));
  let queue: Promise<Hunt[]> = Promise.resolve([]);
  const hunted = await Promise.all(
    all.map((project) => (project.mostlyWaits ? huntAll(project) : (queue = queue.then(() => huntAll(project))))),
  );

  const bySlip = hunted.flatMap((hunts, index) =>
    hunts.map(({ slip, suiteSeconds, git, ours }) => [
      `${all[index]!.repo}, ${slip.path}:${slip.line}`,
      slip.changesTests ? 'yes' : 'no',
      seconds(suiteSeconds),
      ...[git, ours].map((hunt) => `${seconds(hunt.seconds)}, ${hunt.runs} runs, ${hunt.answer}`),
    ]),
  );
  const byProject = hunted.map((hunts, index) => [
    all[index]!.repo,
    hunts[0]!.commits,
    seconds(mean(hunts.map(({ suiteSeconds }) => suiteSeconds))),
    ...(['git', 'ours'] as const).map((side) => seconds(mean(hunts.map((hunt) => hunt[side].seconds)))),
    shareOfGit(hunts).toFixed(2),
    mean(hunts.map(({ ours, suiteSeconds }) => ours.seconds / suiteSeconds)).toFixed(2),
  ]);
  return [
    { header: ['Slip', 'Its commit changes tests', 'Suite', 'git bisect', 'firstbad'], rows: bySlip },
    {
      header: ['Project', 'Commits', 'Suite', 'git bisect', 'firstbad', "Share of git's time", 'In suites'],
      rows: byProject,
      note: `Mean share of git's time: ${mean(hunted.map(shareOfGit)).toFixed(2)}.`,
    },
  ];
};
