const ABSOLUTE = /^(?:\/|[A-Za-z]:\/)/;
const FOREIGN = /(?:^|\/)(?:node_modules|site-packages|dist-packages|\.yarn|\.cargo|vendor)\/|^(?:node:|internal\/|<)/;

export const withSlashes = (path: string): string => path.replaceAll('\\', '/');
export const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** Either may be only the tail of a path. */
export const isSameFile = (a: string, b: string): boolean => a === b || a.endsWith(`/${b}`) || b.endsWith(`/${a}`);

function fromUrl(path: string): string {
  if (!path.startsWith('file://')) return path;
  const plain = path.replace(/^file:\/\/(?:\/(?=[A-Za-z]:))?/, '');
  try {
    return decodeURIComponent(plain);
  } catch {
    return plain;
  }
}

/** A printed path from the root, or its tail if it was relative. Gives nothing for a file that is not the project's. */
export function projectPath(printed: string, root: string): string | undefined {
  const path = withSlashes(fromUrl(printed));
  const prefix = `${withSlashes(root)}/`;
  // On macOS the temporary folder has two names.
  const start = [prefix, `/private${prefix}`].find((candidate) => path.startsWith(candidate));
  const relative = path.slice(start?.length);
  if (ABSOLUTE.test(relative) || FOREIGN.test(relative)) return undefined;
  return relative.replace(/^(?:\.\.?\/)+/, '');
}

/** The text with its paths relative to the root. */
export function withoutRoot(text: string, root: string): string {
  const forms = [`file://${encodeURI(withSlashes(root))}/`, `${withSlashes(root)}/`, `${root}\\`];
  return forms.reduce((rest, form) => rest.replaceAll(form, ''), text);
}
