// Builds dist/, action.yml and the reference page from the source. With --check it only says whether they are current.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { actionYaml, referencePage } from './interface.ts';

interface Manifest {
  name: string;
  version: string;
  license: string;
}

// Some of the bundled libraries call require, which an ES module lacks.
const REQUIRE =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

const bundle = (entry: string, outfile: string, banner: string) =>
  build({
    entryPoints: [entry],
    outfile,
    banner: { js: banner },
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    minify: true,
    lineLimit: 500,
    legalComments: 'none',
    metafile: true,
    write: false,
  });

function licences(results: readonly { metafile: Metafile }[]): string {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const entries = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
    const file = readdirSync(folder).find((candidate) => /^licen[cs]e/i.test(candidate));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : ''}\n`;
  });
  return entries.join(`\n${'-'.repeat(80)}\n\n`);
}

const bundles = await Promise.all([
  bundle('src/action/main.ts', 'dist/index.js', REQUIRE),
  bundle('src/cli/main.ts', 'dist/cli.js', `#!/usr/bin/env node\n${REQUIRE}`),
]);
const files = {
  'dist/index.js': bundles[0].outputFiles[0]!.text,
  'dist/cli.js': bundles[1].outputFiles[0]!.text,
  'dist/licenses.txt': licences(bundles),
  'action.yml': await actionYaml(),
  'docs/reference.md': await referencePage(readFileSync('docs/reference.md', 'utf8')),
};

const stale = Object.entries(files).filter(([path, text]) => !existsSync(path) || readFileSync(path, 'utf8') !== text);
if (!process.argv.includes('--check')) {
  for (const [path, text] of stale) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode: path === 'dist/cli.js' ? 0o755 : 0o644 });
  }
} else if (stale.length > 0) {
  console.error(`Out of date: ${stale.map(([path]) => path).join(', ')}. Run "npm run bundle" and commit the result.`);
  process.exitCode = 1;
}
