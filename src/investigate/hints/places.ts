/** A tracked file that a failure's output points to. */
export interface Place {
  path: string;
  /** The line numbers given with it. */
  lines: number[];
  /** False where the output may mean another file of that name, tracked or not. */
  isCertain: boolean;
}

export interface Checkout {
  files: readonly string[];
  /** The name of its folder, which is the same in every worktree of a hunt. */
  name: string;
}

const PATH_AND_LINE = /([\p{L}\p{N}_.@+/-]+)(?:(?::|", line |\()(\d+))?/gu;
const FOREIGN = /(^|\/)(node_modules|site-packages|dist-packages|\.yarn|\.cargo|pkg\/mod)\//;
const MOST_NAMESAKES = 3;

const baseName = (path: string) => path.slice(path.lastIndexOf('/') + 1);

const leadingFolders = (text: string, end: number) => /[^\s"'(]*$/.exec(text.slice(Math.max(0, end - 300), end))![0];

/** The tracked files that `output` gives by path or name, in the order printed. */
export function placesIn(output: string, { files, name }: Checkout): Place[] {
  const text = output.replaceAll('\\', '/');
  const byName = new Map<string, string[]>();
  for (const path of files) {
    const key = baseName(path).split(' ').at(-1)!;
    if (text.includes(key)) (byName.get(key) ?? byName.set(key, []).get(key)!).push(path);
  }

  const places = new Map<string, Place>();
  for (const { 1: token, 2: line, index } of text.matchAll(PATH_AND_LINE)) {
    const word = token!.replace(/\.+$/, '');
    const namesakes = byName.get(baseName(word)) ?? [];
    const end = index + word.length;
    const spaced = namesakes.find((path) => path.includes(' ') && text.endsWith(path, end));
    const printed = spaced ? leadingFolders(text, end - spaced.length) + spaced : word;
    if (FOREIGN.test(printed) || !(printed.includes('.') || printed.includes('/') || line)) continue;
    const { paths, isCertain } = resolve(printed, namesakes, name, line !== undefined);
    for (const path of paths.length <= MOST_NAMESAKES ? paths : []) {
      const place = places.get(path) ?? { path, lines: [], isCertain };
      place.isCertain ||= isCertain;
      if (line && !place.lines.includes(Number(line))) place.lines.push(Number(line));
      places.set(path, place);
    }
  }
  return [...places.values()];
}

function resolve(printed: string, namesakes: readonly string[], checkout: string, hasLine: boolean) {
  if (printed.startsWith('/')) {
    const inCheckout = namesakes.filter((path) => printed.endsWith(`/${checkout}/${path}`));
    if (inCheckout.length > 0) return { paths: inCheckout, isCertain: inCheckout.length === 1 };
  } else {
    // It may be from the root or from any folder that the command went into.
    const tail = printed.replace(/^(\.\.?\/)+/, '');
    const paths = namesakes.filter((path) => `/${path}`.endsWith(`/${tail}`));
    // A bare name in a sentence may be that of a file which the test makes.
    const isCertain = paths.length === 1 && (hasLine || tail.includes('/') || paths[0] === tail);
    if (paths.length > 0) return { paths: paths.includes(tail) ? [tail] : paths, isCertain };
  }
  // A container or a build has the file in another place.
  return { paths: namesakes.filter((path) => path.includes('/') && printed.endsWith(`/${path}`)), isCertain: false };
}
