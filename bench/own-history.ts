import { join } from 'node:path';
import { repeat, seeded } from './random.ts';
import { PROJECT } from './real/folders.ts';
import { realHunt } from './real/hunts.ts';
import { Repository } from './real/repository.ts';

const BUILD = `${join(PROJECT, 'node_modules/.bin/esbuild')} $(git ls-files 'src/*.ts') --outdir=.git/built --log-level=error --log-limit=1 < /dev/null`;

/**
 * Hints on this project's own history. For a sample of the commits that change the source, one file that it really changed gets a
 * syntax error from that commit on. A real compiler is the test, once with its output and once silenced.
 */
export async function measureOwnHistory(sample: number) {
  const project = new Repository(PROJECT).clone();
  const history = project.git('rev-list', '--first-parent', '--reverse', 'HEAD').split('\n');
  const lasting = new Set(project.git('ls-files', 'src/*.ts').split('\n'));
  const random = seeded(7);
  const defects = history.slice(1).flatMap((commit, index) => {
    const changed = project
      .git('diff', '--name-only', '--diff-filter=AM', `${commit}^`, commit)
      .split('\n')
      .filter((file) => lasting.has(file));
    return changed.length === 0 ? [] : { first: index + 1, file: changed[random.below(changed.length)]! };
  });
  const trials = await repeat(Math.min(sample, defects.length), async () => {
    const { first, file } = defects.splice(random.below(defects.length), 1)[0]!;
    const culprit = plant(project, history, first, file);
    project.ids = { 0: history[0]! };
    const hunt = async (run: string) => {
      const result = await realHunt(project, `[ -d src ] || exit 0; ${run}`);
      return { ...result, right: result.commit === culprit };
    };
    return { hinted: await hunt(BUILD), silent: await hunt(`${BUILD} 2> /dev/null`) };
  });
  return {
    commits: history.length - 1,
    hinted: trials.map(({ hinted }) => hinted),
    silent: trials.map(({ silent }) => silent),
  };
}

/** Rewrites the history from one commit on, checks it out, and gives that commit's new id. */
function plant(project: Repository, history: readonly string[], first: number, file: string): string {
  const rewritten = [history[first - 1]!];
  for (const commit of history.slice(first)) {
    const blob = project.gitWith(
      `const = planted;\n${project.git('show', `${commit}:${file}`)}\n`,
      'hash-object',
      '-w',
      '--stdin',
    );
    project.git('read-tree', commit);
    project.git('update-index', '--cacheinfo', `100644,${blob},${file}`);
    rewritten.push(project.git('commit-tree', '-p', rewritten.at(-1)!, '-m', 'Planted', project.git('write-tree')));
  }
  project.git('reset', '--quiet', '--hard', rewritten.at(-1)!);
  return rewritten[1]!;
}
