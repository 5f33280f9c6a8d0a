import { resolve } from 'node:path';
import { messageOf } from '../errors.ts';
import type { UpstreamCommit } from '../formats/report.ts';
import type { GitSettings } from '../git/git.ts';
import { obtainCommit } from '../git/remote.ts';
import { openRepository, type Repository } from '../git/repository.ts';
import { IMPATIENT } from '../git/upstream.ts';
import { CheckoutFailure, type Checkout } from '../workspace/checkout/checkout.ts';
import { IgnoredFiles } from '../workspace/ignored-files.ts';
import type { Workspace } from '../workspace/workspace.ts';
import type { SetupStep } from './job-steps.ts';
import { adjustUpstream, type Preparation } from './patch/prepare.ts';
import type { Recipe } from './run.ts';

/** Another repository that the job has checked out or cloned. */
export interface SecondCheckout extends Pick<UpstreamCommit, 'path' | 'madeBy' | 'setup'> {
  /** The setup while it is at another commit: the job's steps by their index, or what runs instead of one or besides. */
  steps?: readonly { index: number; instead?: SetupStep }[];
  git?: GitSettings;
}

interface Loan {
  path: string;
  /** The commit that the job had there. */
  home: string;
  workspace: Workspace;
  checkout: Checkout;
  ignored: IgnoredFiles;
}

interface Setting {
  root: string;
  workspace: Workspace;
  signal: AbortSignal;
  fetchesEnd: AbortSignal;
  warn: (message: string) => void;
}

/** Takes one of the job's other checkouts at a time through its commits, with the same care as our own. */
export class SecondCheckouts {
  readonly all: readonly SecondCheckout[];
  readonly #setting: Setting;
  #loan: Loan | undefined;

  constructor(all: readonly SecondCheckout[], setting: Setting) {
    this.all = all;
    this.#setting = setting;
  }

  open({ path, git }: SecondCheckout): Promise<Repository> {
    const { root, signal, fetchesEnd } = this.#setting;
    return openRepository(resolve(root, path), {
      ...git,
      config: [...(git?.config ?? []), ...IMPATIENT],
      signal,
      fetchesEnd,
    });
  }

  movedBy({ upstream }: Recipe): SecondCheckout | undefined {
    return this.all.find(({ path }) => path === upstream?.path && !upstream.isSubmodule);
  }

  /** What sets the one that is on loan to tonight's commit, unless the next run goes on with it. */
  wayHome(next?: Recipe): Recipe['upstream'] {
    if (!this.#loan || (next && this.movedBy(next)?.path === this.#loan.path)) return undefined;
    return { path: this.#loan.path, isSubmodule: false, commit: this.#loan.home };
  }

  async moveFor(recipe: Recipe, scratch: string): Promise<Preparation['obstacle']> {
    const second = this.movedBy(recipe);
    if (!second) return undefined;
    const { checkout } = (this.#loan ??= await this.#borrow(second));
    const untestable = { kind: 'not-run', cause: 'checkout', path: second.path } as const;
    try {
      if (!(await obtainCommit(checkout.git, recipe.upstream!.commit))) return untestable;
      await checkout.moveTo(recipe.upstream!.commit);
      const obstacle = await adjustUpstream(checkout, recipe.upstream!, scratch);
      return obstacle ?? ((await checkout.settle()) === undefined ? undefined : untestable);
    } catch (error) {
      if (error instanceof CheckoutFailure) return untestable;
      throw error;
    }
  }

  /** As a checkout's `bookmark`, since a test may write there too. */
  async bookmark(): Promise<() => Promise<boolean>> {
    return (await this.#loan?.checkout.bookmark()) ?? (() => Promise.resolve(true));
  }

  /** Trouble with it is a warning, since it must not cost the answer. */
  async giveBack(): Promise<void> {
    if (!this.#loan) return;
    const { path, workspace, ignored } = this.#loan;
    this.#loan = undefined;
    try {
      await workspace.release();
      await ignored.restore();
    } catch (error) {
      this.#setting.warn(`${path}: ${messageOf(error)}`);
    } finally {
      ignored.drop();
    }
  }

  async #borrow(second: SecondCheckout): Promise<Loan> {
    const repository = await this.open(second);
    const workspace = await this.#setting.workspace.borrow(repository);
    try {
      const home = (await repository.git.run(['rev-parse', 'HEAD'])).trim();
      const checkout = await workspace.inPlace([]);
      return { path: second.path, home, workspace, checkout, ignored: await IgnoredFiles.save(repository.git) };
    } catch (error) {
      await workspace.release();
      throw error;
    }
  }
}
