import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Command, CommanderError } from 'commander';
import { codeOf, messageOf, quoted, UserError } from '../errors.ts';
import { Git } from '../git/git.ts';
import { planAtDesk, type Supposition } from '../job/desk.ts';
import { parseWorkflow } from '../job/workflow.ts';
import { planAsText } from '../report/plan.ts';
import { filesIn } from '../workspace/job-files.ts';
import { printable } from './progress.ts';
import { printJson } from './run.ts';

interface Flags {
  step?: string[];
  matrix?: string;
  json?: boolean;
}

function readMatrix(text: string | undefined): Supposition['matrix'] {
  try {
    const matrix: unknown = JSON.parse(text ?? 'null');
    if (typeof matrix === 'object' && !Array.isArray(matrix)) return matrix ?? undefined;
  } catch {
    // The message below covers it.
  }
  throw new UserError(`--matrix: ${quoted(text!)} is not a JSON object. Write it like '{"os": "ubuntu-latest"}'.`);
}

function readSource(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new UserError(
      `The workflow ${quoted(path)} cannot be read: ${codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)}.`,
    );
  }
}

/** `firstbad job`: prints what a hunt would do with each step of a job, and runs nothing. */
export async function printPlan(argv: readonly string[]): Promise<void> {
  const program = new Command('firstbad job')
    .description('Prints what a hunt would do with each step of a job. It runs nothing.')
    .argument('<workflow file>')
    .argument('<job>')
    .option(
      '--step <id, name or number>',
      'The step that is supposed to have failed. May be repeated. (default: those that look like tests)',
      (step, earlier: string[] = []) => [...earlier, step],
    )
    .option('--matrix <JSON>', 'The values of one leg.')
    .option('--json', 'Print the plan as JSON.')
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  try {
    program.parse(argv, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return;
    throw new UserError(
      `${error.message
        .replace(/^error: /, '')
        .replace(/\.$/, '')
        .replace('\n', ' ')}. See firstbad job --help.`,
    );
  }
  const [path, job] = program.args as [string, string];
  const { step = [], matrix, json } = program.opts<Flags>();
  const workflow = parseWorkflow(readSource(path), path);
  const folder = dirname(resolve(path));
  const root =
    /^(.*)[/\\]\.github[/\\]workflows$/.exec(folder)?.[1] ??
    (await new Git(folder).ask(['rev-parse', '--show-toplevel'])) ??
    folder;
  const git = new Git(root);
  const origin = await git.ask(['config', 'remote.origin.url']);
  const repository = /^(?:\w+:\/\/|\w+@).*?([\w.-]+\/[\w.-]+?)(?:\.git)?\/*$/.exec(origin ?? '')?.[1];
  const plan = planAtDesk(workflow, await filesIn(git), { job, failed: step, repository, matrix: readMatrix(matrix) });

  const steps = plan.steps.map(({ number, name, role, why }) => ({ number, name, role, why }));
  if (json) printJson({ huntable: plan.huntable, why: plan.why, steps });
  else process.stdout.write(printable(planAsText(plan)));
}
