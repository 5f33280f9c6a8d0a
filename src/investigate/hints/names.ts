export const STRENGTH = { path: 1, fileName: 0.85, module: 0.5 };
const DOCS = /(^|\/)(docs?\/|(LICEN[CS]E|NOTICE|AUTHORS|CHANGELOG|README)(\.txt)?$)|\.(md|rst|adoc)$/i;
// Too common in output to be the name of a module.
const COMMONPLACE = new Set(
  'assert build check error errors expected fail failed file index lib main module node package run spec src test tests value'.split(
    ' ',
  ),
);

export const isDocumentation = (path: string): boolean => DOCS.test(path);

/** How clearly the output names a file: by its path, by its name alone, or as a module or the subject of a test. */
export function mentionsIn(output: string): (file: string) => number {
  const endings = new Set<string>();
  const bareNames = new Set<string>();
  for (const token of output.replaceAll('\\', '/').match(/[\p{L}\p{N}_.@+/-]+/gu) ?? []) {
    const parts = token.replace(/\.+$/, '').split('/');
    parts.forEach((_, start) => endings.add(parts.slice(start).join('/')));
    if (parts.filter((part) => !/^\.*$/.test(part)).length === 1) bareNames.add(parts.at(-1)!);
  }
  const words = new Set(
    (output.match(/[\p{L}\p{N}_-]+/gu) ?? []).flatMap((word) => [word, ...word.split(/[_-]/)]).map(moduleName),
  );

  return (file) => {
    const name = file.slice(file.lastIndexOf('/') + 1);
    const looksLikePath = /[./]/.test(file);
    if (looksLikePath && (endings.has(file) || (file.includes(' ') && output.includes(file)))) return STRENGTH.path;
    if (name.includes('.') && (bareNames.has(name) || endings.has(file.split('/').slice(-2).join('/'))))
      return STRENGTH.fileName;
    const module = moduleName(name.split('.')[0]!);
    return module.length >= 3 && !COMMONPLACE.has(module) && !DOCS.test(file) && words.has(module)
      ? STRENGTH.module
      : 0;
  };
}

/** test_parser, ParserTest and parser-spec are all about "parser". */
function moduleName(word: string): string {
  return word
    .toLowerCase()
    .replace(/^tests?[_-]?(?=.)|(?<=.)[_-]?(tests?|spec)$/g, '')
    .replace(/[_-]/g, '');
}
