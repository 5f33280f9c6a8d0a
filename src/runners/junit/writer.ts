type Variables = Readonly<Record<string, string | undefined>>;

/** A runner that writes JUnit by itself, or does when a variable asks it to. */
export interface Writer {
  name: string;
  /** The same tests may be in the output too. */
  mayPrintTests?: boolean;
  /** Matches the path of a report that it leaves in the checkout. */
  leaves?: RegExp;
  /** Files for `ask` to refer to, by their paths in its folder. */
  files?: Readonly<Record<string, string>>;
  /** The variables that make it write a report. `folder` is empty but for `files`, and is searched after the run. */
  ask?(folder: string, env: Variables): Variables;
}
