import { execFileSync } from 'node:child_process';
import type { Slip } from '../hints/slips.ts';
import { cleanEnv } from './folders.ts';
import type { Repository } from './repository.ts';

/**
 * Rewrites history from the slip's commit on, as if the line had been wrong from the start, and checks out the result.
 * Gives the new culprit, or nothing if some later commit does not have that line exactly once.
 */
export function plant(project: Repository, { culprit, path, line, text }: Slip): string | undefined {
  const read = (type: string, name: string) =>
    execFileSync('git', ['cat-file', type, name], { cwd: project.path, env: cleanEnv(), encoding: 'utf8' });
  const store = (type: string, content: string) => project.gitWith(content, 'hash-object', '-w', '-t', type, '--stdin');
  const right = read('blob', `HEAD:${path}`).split('\n')[line - 1]!;
  const later = project.git('rev-list', '--reverse', '--topo-order', '--ancestry-path', `${culprit}..HEAD`);

  const rewritten = new Map<string, string>();
  for (const commit of [culprit, ...later.split('\n').filter(Boolean)]) {
    const [mode, , blob] = project.git('ls-tree', commit, '--', path).split(/\s/);
    const lines = blob ? read('blob', blob).split('\n') : [];
    if (lines.filter((other) => other === right).length !== 1) break;
    const wrong = store('blob', lines.with(lines.indexOf(right), text).join('\n'));
    project.git('read-tree', commit);
    project.git('update-index', '--cacheinfo', `${mode},${wrong},${path}`);
    const object = read('commit', commit)
      .replace(/^tree \w+/, `tree ${project.git('write-tree')}`)
      .replace(/(?<=^parent )\w{40}$/gm, (parent) => rewritten.get(parent) ?? parent);
    rewritten.set(commit, store('commit', object));
  }
  const tip = rewritten.get(project.git('rev-parse', 'HEAD'));
  project.git('reset', '--quiet', '--hard', tip ?? 'HEAD');
  return tip && rewritten.get(culprit);
}
