import { data, Evaluator, Lexer, Parser, type Expr } from '@actions/expressions';
import { ContextAccess, IndexAccess, Literal, type Logical } from '@actions/expressions/ast';
import { truthy } from '@actions/expressions/result';

/** A value that an expression can read. A private one is used, and never shown. */
export interface Known {
  value: unknown;
  isPrivate?: boolean;
}

/** The expression that could not be worked out, such as `secrets.TOKEN`. */
export interface Missing {
  missing: string;
}

/** Looks up a path such as ["matrix", "os"]. */
export type Scope = (path: readonly string[]) => Known | Missing;

export interface Filled {
  /** What the runner made of the template. An expression that is missing stays as it was written. */
  text: string;
  /** The same with private values left as expressions too, so that anybody may read it. */
  shown: string;
  missing: string[];
}

const CONTEXTS = 'github env vars job jobs steps runner secrets strategy matrix needs inputs'.split(' ');
// Conditions are asked of a job that has gone well so far.
const STATUS = { success: true, always: true, failure: false, cancelled: false };
export const EXPRESSION = /\$\{\{((?:'[^']*'|[^'])*?)\}\}/g;

class Unknowable extends Error {}

const FUNCTIONS = [
  ...Object.entries(STATUS).map(([name, value]) => ({
    ...{ name, minArgs: 0, maxArgs: 0 },
    call: () => new data.BooleanData(value),
  })),
  {
    ...{ name: 'hashFiles', minArgs: 1, maxArgs: 255 },
    call(): never {
      throw new Unknowable();
    },
  },
];

function pathOf(node: Expr): string[] | undefined {
  if (node instanceof ContextAccess) return [node.name.lexeme.toLowerCase()];
  if (!(node instanceof IndexAccess) || !(node.index instanceof Literal)) return undefined;
  const above = pathOf(node.expr);
  return above && [...above, node.index.literal.coerceString()];
}

/** Asks the scope for each path as it comes to it, so a branch that is not taken needs no value. */
class ScopedEvaluator extends Evaluator {
  isPrivate = false;
  readonly #scope: Scope;
  readonly #isCondition: boolean;

  constructor(expression: Expr, scope: Scope, isCondition: boolean) {
    super(expression, new data.Dictionary(), new Map(FUNCTIONS.map((one) => [one.name.toLowerCase(), one])));
    this.#scope = scope;
    this.#isCondition = isCondition;
  }

  protected override eval(node: Expr): data.ExpressionData {
    const path = pathOf(node);
    if (!path) return super.eval(node);
    const found = this.#scope(path);
    if ('missing' in found) throw new Unknowable(found.missing);
    this.isPrivate ||= found.isPrivate === true;
    return JSON.parse(JSON.stringify(found.value ?? null), data.reviver) as data.ExpressionData;
  }

  /** In a condition, one false part decides an && although another is unknown. */
  override visitLogical(logical: Logical): data.ExpressionData {
    try {
      return super.visitLogical(logical);
    } catch (error) {
      const decider = logical.operator.lexeme === '||';
      const decides = (part: Expr) => {
        try {
          return truthy(this.eval(part)) === decider;
        } catch {
          return false;
        }
      };
      if (this.#isCondition && logical.args.some(decides)) return new data.BooleanData(decider);
      throw error;
    }
  }
}

function compute(source: string, scope: Scope, isCondition = false) {
  try {
    const expression = new Parser(new Lexer(source).lex().tokens, CONTEXTS, FUNCTIONS).parse();
    const evaluator = new ScopedEvaluator(expression, scope, isCondition);
    return { result: evaluator.evaluate(), isPrivate: evaluator.isPrivate };
  } catch (error) {
    return { missing: (error instanceof Unknowable && error.message) || source.trim() };
  }
}

/** `recovered` holds the values of whole expressions, by their trimmed text, for those that the scope cannot give. */
export function fill(template: string, scope: Scope, recovered?: ReadonlyMap<string, string>): Filled {
  const missing = new Set<string>();
  const write = (showsPrivate: boolean) =>
    template.replace(EXPRESSION, (whole, source: string) => {
      const found = compute(source, scope);
      if (found.result) return found.isPrivate && !showsPrivate ? whole : found.result.coerceString();
      const value = recovered?.get(source.trim());
      if (value === undefined) missing.add(found.missing);
      return showsPrivate ? (value ?? whole) : whole;
    });
  return { text: write(true), shown: write(false), missing: [...missing] };
}

/** The expression that a template consists of, if it is one and nothing else. */
export function soleExpression(template: string): string | undefined {
  const [first] = template.trim().matchAll(EXPRESSION);
  return first?.[0] === template.trim() ? first[1]!.trim() : undefined;
}

/** A template's value. One that is a single expression keeps its type. */
export function valueOf(template: unknown, scope: Scope): Known | Missing {
  if (typeof template !== 'string') return { value: template };
  const source = soleExpression(template);
  if (source === undefined) {
    const { text, shown, missing } = fill(template, scope);
    return missing[0] === undefined ? { value: text, isPrivate: text !== shown } : { missing: missing[0] };
  }
  const found = compute(source, scope);
  if (!found.result) return { missing: found.missing };
  return { value: JSON.parse(JSON.stringify(found.result, data.replacer)), isPrivate: found.isPrivate };
}

/** Whether an `if` or a switch holds. Gives nothing where that cannot be told. */
export function holds(condition: string, scope: Scope): boolean | undefined {
  const { result } = compute(soleExpression(condition) ?? condition, scope, true);
  return result && truthy(result);
}

/** An output with such a name is as secret as a secret. */
export const isSecret = (expression: string): boolean =>
  /\bsecrets\b|token|passw|secret|credential|[_-]key\b/i.test(expression);

export const expressionsIn = (template: string): string[] =>
  [...template.matchAll(EXPRESSION)].map(([, source]) => source!.trim());
