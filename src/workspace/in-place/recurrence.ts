import { extname } from 'node:path';

/** One content of one path, found after some runs. */
export interface Sighting {
  path: string;
  runs: ReadonlySet<number>;
}

/**
 * Tells what the scripts leave from what a person saved meanwhile. After one run the two look alike. Over a whole hunt
 * they do not, as scripts leave their files again and again.
 */
export class Recurrence {
  /** For each run, whether it came after a checkout. A repeat that needs no `setup` does not. */
  readonly #runs: boolean[] = [];
  /** The runs after which a file of each shape was found. */
  readonly #shapes = new Map<string, Set<number>>();
  /** For each path, the most runs that left it with one and the same content. */
  readonly #mostAlike = new Map<string, number>();

  /** The number of the latest run, from 1. */
  get run(): number {
    return this.#runs.length;
  }

  startRun(afterCheckout: boolean): void {
    this.#runs.push(afterCheckout);
  }

  note({ path, runs }: Sighting): void {
    const shape = shapeOf(path);
    this.#shapes.set(shape, (this.#shapes.get(shape) ?? new Set<number>()).add(this.run));
    this.#mostAlike.set(path, Math.max(runs.size, this.#mostAlike.get(path) ?? 0));
  }

  /** The very same bytes, time after time. */
  isSurelyOutput({ runs }: Sighting): boolean {
    return this.#recurs(runs) && (runs.size >= 3 || runs.size === this.run);
  }

  isLikelyOutput({ path, runs }: Sighting): boolean {
    if (this.#recurs(runs)) return true;
    const oddOneOut = runs.size === 1 && this.#mostAlike.get(path)! >= Math.max(3, this.run - 1);
    return !oddOneOut && this.#recurs(this.#shapes.get(shapeOf(path))!);
  }

  #recurs(runs: ReadonlySet<number>): boolean {
    const checkouts = this.#runs.filter(Boolean).length;
    const secondCheckout = this.#runs.indexOf(true, 1);
    // What only failing runs leave is there from the start, as the first run is at the bad commit.
    const fromTheStart = secondCheckout < 0 || Math.min(...runs) <= secondCheckout;
    return (runs.size >= 2 && runs.size > checkouts / 2) || (runs.size >= 3 && fromTheStart);
  }
}

/** The same for names that a script makes up anew each time, such as tmpa81x/core.123. */
function shapeOf(path: string): string {
  const startOf = (name: string) => (/^[0-9a-f]{6}/.test(name) ? '0' : name.replace(/\d+/g, '0').slice(0, 3));
  const extension = extname(path);
  return path.split('/').map(startOf).join('/') + (/^\.[a-z]{1,5}$/.test(extension) ? extension : '');
}
