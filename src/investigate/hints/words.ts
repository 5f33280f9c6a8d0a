/** For each word, the commits that have it, once for each of their texts that does. */
export interface WordIndex {
  holders: Map<string, string[]>;
  /** How many words each commit has. */
  sizes: Map<string, number>;
}

const IDENTIFIER = /\p{L}[\p{L}\p{N}_]{0,79}/gu;
const WORD_BREAK = /_+|(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u;
const MOST_ENTRIES = 1_000_000;
// Chosen with the benchmark: one rare word says more than several common ones.
const RARITY_POWER = 3;
const SCORE_POWER = 1.5;
// Keeps a commit of two or three words from winning by its brevity.
const LEAST_SIZE = 10;

const stem = (word: string) => word.toLowerCase().replace(/(?<=...)(ing|ed|es|s|e)$/, '');

/** skipNulls, skip_null and SKIP_NULLS all give "skip", "null" and "skipnull". */
export function wordsOf(text: string): Set<string> {
  const words = new Set<string>();
  for (const identifier of new Set(text.match(IDENTIFIER))) {
    const parts = identifier.split(WORD_BREAK).filter(Boolean).map(stem);
    for (const [index, part] of parts.entries()) {
      if (part.length > 1) words.add(part);
      if (index > 0) words.add(parts[index - 1]! + part);
    }
  }
  return words;
}

/** Where there are too many words, the last commits are left out. */
export function indexWords(commits: Iterable<{ id: string; texts: readonly string[] }>): WordIndex {
  const index: WordIndex = { holders: new Map(), sizes: new Map() };
  let entries = 0;
  for (const { id, texts } of commits) {
    const words = texts.flatMap((text) => [...wordsOf(text)]);
    if ((entries += words.length) > MOST_ENTRIES) break;
    index.sizes.set(id, new Set(words).size);
    for (const word of words) (index.holders.get(word) ?? index.holders.set(word, []).get(word)!).push(id);
  }
  return index;
}

/** How well each commit matches, by tf-idf. The words of `title` count double. */
export function matchWords({ holders, sizes }: WordIndex, title: string, rest: string): Map<string, number> {
  const inTitle = wordsOf(title);
  const scores = new Map<string, number>();
  for (const word of new Set([...inTitle, ...wordsOf(rest)])) {
    const commits = holders.get(word) ?? [];
    const worth = (inTitle.has(word) ? 2 : 1) * Math.log(sizes.size / new Set(commits).size) ** RARITY_POWER;
    if (worth > 0) for (const id of commits) scores.set(id, (scores.get(id) ?? 0) + worth);
  }
  for (const [id, score] of scores) scores.set(id, (score / Math.sqrt(LEAST_SIZE + sizes.get(id)!)) ** SCORE_POWER);
  return scores;
}
