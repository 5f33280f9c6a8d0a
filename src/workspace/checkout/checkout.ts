import type { Git } from '../../git/git.ts';

/** A commit's files cannot be had, as when an LFS object is gone. The checkout can still move to another commit. */
export class CheckoutFailure extends Error {
  /** The file that could not be written, if git says. */
  readonly path: string | undefined;

  constructor(message: string, path?: string) {
    super(message);
    this.path = path;
  }
}

/** A folder in which commits are tested, one after another. */
export interface Checkout {
  readonly git: Git;
  /** Gives exactly the commit's tracked files, with what earlier runs left removed. May throw `CheckoutFailure`. */
  moveTo(commit: string): Promise<void>;
  /** Comes before taking files from another commit, by a patch or otherwise. */
  makeRoomFor(commit: string): Promise<void>;
  /** Makes the folder ready for a run. Gives the path of a submodule that could not be had. */
  settle(): Promise<string | undefined>;
  /** After `settle`: the submodule at a path, where it is the user's own and so needs the same care. */
  ownSubmodule?(path: string): Checkout | undefined;
  /** Notes the present state. The function returned goes back to it, and says whether it could. */
  bookmark(): Promise<() => Promise<boolean>>;
}
