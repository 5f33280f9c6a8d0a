import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { PROJECT } from './support/folders.js';

const SOURCE = join(PROJECT, 'src');
const importsOf = (file) =>
  [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+\.ts)'/g)].map(([, path]) =>
    join(dirname(file), path),
  );

function findCircles(files, follow) {
  const [done, circles] = [new Set(), []];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push(trail.slice(trail.indexOf(file)));
    else if (!done.has(file)) {
      for (const next of follow(file)) visit(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of files) visit(file, []);
  return circles;
}

it('no source files import each other in a circle, not even for types', () => {
  const files = readdirSync(SOURCE, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const circles = findCircles(
    files.map((name) => join(SOURCE, name)),
    importsOf,
  );
  expect(circles.map((circle) => circle.map((file) => relative(SOURCE, file)).join(' > '))).toEqual([]);
  expect(findCircles(['a'], (file) => [{ a: 'b', b: 'a' }[file]])).toEqual([['a', 'b']]);
});
