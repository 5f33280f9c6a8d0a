import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Graph } from '../src/engine/graph.ts';
import { seeded, type Random } from './random.ts';
import { repositoryOf, type CommitPlan, type SimulatedRepository } from './simulated/repository.ts';

/** Each commit's parents by number, counting from 1. Commit 0 is good and the last one is bad. */
export type Shape = number[][];

export const lineShape = (size: number): Shape => Array.from({ length: size }, (_, index) => [index]);

/** A mainline into which topics of one to six commits are merged, forked up to eight steps back. */
export function mergeHeavyShape(size: number, random: Random): Shape {
  const shape: Shape = [];
  const mainline = [0];
  while (shape.length < size) {
    const topicLength = Math.min(random() < 0.3 ? 0 : 1 + random.below(6), size - shape.length - 1);
    let tip = mainline.at(-1 - random.below(Math.min(8, mainline.length)))!;
    for (let step = 0; step < topicLength; step++) tip = shape.push([tip]);
    mainline.push(shape.push(topicLength > 0 ? [mainline.at(-1)!, tip] : [mainline.at(-1)!]));
  }
  return shape;
}

/** Each .txt.gz in the folder has a line for each commit with its parents' numbers. Without one, shapes are generated. */
export function loadShapes(folder: string | undefined): { name: string; shape: Shape }[] {
  if (!folder)
    return [839, 7757, 74_373].map((size) => ({
      name: `generated-${size}`,
      shape: mergeHeavyShape(size, seeded(size)),
    }));
  const shapes = readdirSync(folder)
    .filter((file) => file.endsWith('.txt.gz'))
    .map((file) => {
      const lines = gunzipSync(readFileSync(join(folder, file)))
        .toString()
        .replace(/\n$/, '')
        .split('\n');
      return {
        name: file.replace('.txt.gz', ''),
        shape: lines.map((line) => line.split(' ').filter(Boolean).map(Number)),
      };
    });
  return shapes.sort((a, b) => a.shape.length - b.shape.length);
}

export function graphOf(shape: Shape): Graph {
  const suspects = shape.map((parents, index) => ({
    id: `${index + 1}`,
    parents: [...new Set(parents)].map(String),
    tree: `tree ${index + 1}`,
  }));
  return new Graph({ bad: `${shape.length}`, goods: ['0'], bases: ['0'], suspects, outerTrees: new Map() });
}

/**
 * The commits that `planted` lists change just those files. Every other one writes its number, to have a tree of its own:
 * into one file, which keeps a large history small, or into its own, so that it can be reverted.
 */
export function plant(
  shape: Shape,
  planted: Record<number, CommitPlan['files']>,
  { revertible = false } = {},
): SimulatedRepository {
  return repositoryOf(
    [[], ...shape].map((parents, name) => ({
      name,
      parents: [...new Set(parents)],
      bare: true,
      files: planted[name] ?? { [revertible ? `work/${name}` : 'number']: String(name) },
    })),
  );
}
