// A slip in a real project's history, hunted by firstbad and by git after a night on which the whole suite failed.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { z } from 'zod';
import type { Report } from '../../src/formats/report.ts';
import { drawSlips, type Slip } from '../hints/slips.ts';
import { seeded } from '../random.ts';
import { newFolder } from './folders.ts';
import { CLI, gitBisect, inside, timed } from './hunts.ts';
import { plant } from './plant.ts';
import { Repository } from './repository.ts';

export const projectSchema = z.object({
  /** owner/name, whose clone is the folder owner+name. */
  repo: z.string(),
  good: z.string(),
  bad: z.string(),
  /** Run once in each copy of the clone, to bring the dependencies. */
  prepare: z.string().default(''),
  run: z.string(),
  /** Added to the environment, to say where the test runner is installed. */
  env: z.record(z.string(), z.string()).optional(),
  /** How many go into commits that change tests, and how many into commits that do not. */
  slips: z.object({ withTests: z.number().int().min(0), without: z.number().int().min(0) }),
  /** Its suite hardly uses the processor, so its hunts may go beside others. */
  mostlyWaits: z.boolean().default(false),
});

export type Project = z.infer<typeof projectSchema> & { clone: string };
export type Planted = Slip & { changesTests: boolean };

// A slip that keeps the suite from loading, or makes it hang, would leave no whole suite to compare with.
const SUITE_TIME = { least: 0.5, most: 2 };
const SEED = 20;

async function copyOf({ clone, good, bad, prepare, env }: Project): Promise<Repository> {
  const copy = new Repository();
  copy.git('clone', '--quiet', '--no-checkout', clone, '.');
  copy.git('checkout', '--quiet', '--detach', bad);
  copy.ids[0] = good;
  await execa('bash', ['-ec', prepare], { ...inside(copy, env), reject: true });
  return copy;
}

async function runSuite(copy: Repository, { run, env }: Project, patience?: number) {
  const suite = execa('bash', ['-ec', run], { ...inside(copy, env), detached: true, all: true });
  const timer = patience && setTimeout(() => process.kill(-suite.pid!, 'SIGKILL'), patience * 1000);
  const { result, seconds } = await timed(() => suite);
  clearTimeout(timer);
  return { code: result.exitCode, output: result.all, seconds };
}

/** The first slips of a seeded draw that the suite catches. They are kept in the clone's git folder, and used again. */
export async function chooseSlips(project: Project): Promise<Planted[]> {
  const { repo, clone, good, bad, slips } = project;
  const name = ['planted', good, bad, slips.withTests, slips.without].join('-');
  const store = join(new Repository(clone).git('rev-parse', '--absolute-git-dir'), name);
  if (existsSync(store)) return JSON.parse(readFileSync(store, 'utf8')) as Planted[];

  const unchanged = await runSuite(await copyOf(project), project);
  if (unchanged.code !== 0) throw new Error(`The suite of ${repo} fails without a slip.\n${unchanged.output}`);
  const choose = async (changesTests: boolean) => {
    const wanted = changesTests ? slips.withTests : slips.without;
    if (wanted === 0) return [];
    const copy = await copyOf(project);
    const caught: Planted[] = [];
    for (const slip of [...drawSlips(copy, good, seeded(SEED), { changesTests })]) {
      copy.git('reset', '--quiet', '--hard', bad);
      if (!plant(copy, slip)) continue;
      const { code, seconds } = await runSuite(copy, project, SUITE_TIME.most * unchanged.seconds);
      console.error(`${repo}, ${slip.path}:${slip.line}: exit code ${code} after ${seconds.toFixed(0)} s`);
      if (code && seconds > SUITE_TIME.least * unchanged.seconds) caught.push({ ...slip, changesTests });
      if (caught.length === wanted) return caught;
    }
    throw new Error(`The suite of ${repo} catches too few slips. Give an older good commit.`);
  };
  const chosen = project.mostlyWaits
    ? (await Promise.all([choose(false), choose(true)])).flat()
    : [...(await choose(false)), ...(await choose(true))];
  writeFileSync(store, JSON.stringify(chosen));
  return chosen;
}

/** firstbad gets no input but the good commit and the command. */
export async function huntPlanted(project: Project, slip: Planted) {
  const { good, run } = project;
  const copy = await copyOf(project);
  const env = { ...project.env, TMPDIR: newFolder() };
  const culprit = plant(copy, slip);
  const night = await runSuite(copy, { ...project, env });

  const { result, seconds } = await timed(() =>
    execa(process.execPath, [CLI, '--json', '--good', good, '--run', run], inside(copy, env)),
  );
  if (!result.stdout) throw new Error(result.stderr);
  const { findings, runs, range } = JSON.parse(result.stdout) as Report;
  const named = findings.flatMap(({ commit }) => commit ?? []);
  const answer = named.some((commit) => commit !== culprit) ? 'wrong' : named.length > 0 ? 'right' : 'none';
  const git = await gitBisect(copy, run, env);
  const hunt = {
    slip,
    commits: range.suspects,
    suiteSeconds: night.seconds,
    ours: { seconds, runs, answer },
    git: { ...git, answer: git.commit === culprit ? 'right' : 'wrong' },
  };
  // The whole section takes a quarter of an hour or more.
  console.error(project.repo, JSON.stringify(hunt));
  return hunt;
}
