import type { Git } from './git.ts';

const REMOTE = 'firstbad-origin';
const PUSH = ['push', '--quiet', '--no-follow-tags', '--no-signed', '--recurse-submodules=no', REMOTE];

/** The branches of `origin`, reached under another name so that a push moves none of the checkout's own refs. */
export class Origin {
  readonly #git: Git;

  private constructor(git: Git) {
    this.#git = git;
  }

  static async of(git: Git): Promise<Origin | undefined> {
    const url = await git.ask(['remote', 'get-url', '--push', 'origin']);
    return url ? new Origin(git.with({ config: [[`remote.${REMOTE}.url`, url]] })) : undefined;
  }

  async tipOf(branch: string): Promise<string | undefined> {
    const ref = `refs/heads/${branch}`;
    const lines = await this.#git.lines(['ls-remote', REMOTE, ref]);
    return lines.map((line) => line.split('\t')).find(([, name]) => name === ref)?.[0];
  }

  /** Never forced: git refuses if somebody else has made that branch. */
  async create(branch: string, commit: string): Promise<void> {
    await this.#git.run([...PUSH, `${commit}:refs/heads/${branch}`]);
  }

  /** Only if it is still at the commit that we pushed. Goes on after a cancellation. */
  async remove(branch: string, commit: string): Promise<void> {
    const origin = new Origin(this.#git.uncancellable());
    if ((await origin.tipOf(branch)) === commit) await origin.#git.run([...PUSH, `:refs/heads/${branch}`]);
  }
}
