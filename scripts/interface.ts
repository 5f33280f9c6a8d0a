// The public interface as action.yml and as a page of the manual, both from the one schema.
import { format, resolveConfig } from 'prettier';
import { stringify } from 'yaml';
import { CONTEXT_INPUTS } from '../src/action/inputs.ts';
import { OUTPUTS } from '../src/action/print/outputs.ts';
import { EXIT_CODE_HELP } from '../src/cli/exit-codes.ts';
import {
  actionSchema,
  deliverySchema,
  describeOptions,
  huntSchema,
  jobSchema,
  type NamedOption,
} from '../src/options/schema.ts';

const formatted = async (text: string, filepath: string) =>
  format(text, { ...(await resolveConfig(filepath)), filepath });

const hasLiteralDefault = (option: NamedOption) => option.default !== undefined && option.isLiteral === true;

const meaningOf = ({ description, list }: NamedOption) => description + (list ? ' One a line.' : '');

function actionInput(option: NamedOption): { description: string; default?: string } {
  const { name } = option;
  const description = meaningOf(option);
  if (name === 'token') return { description, default: '${{ github.token }}' };
  if (hasLiteralDefault(option)) return { description, default: option.default };
  return { description: description + (option.default ? ` Default: ${option.default}.` : '') };
}

export function actionYaml(): Promise<string> {
  const inputs = describeOptions(actionSchema).map((option) => [option.name, actionInput(option)] as const);
  const context = Object.entries(CONTEXT_INPUTS).map(
    ([name, value]) => [name, { description: 'Set by the runner. Leave it out.', default: value }] as const,
  );
  const action = {
    name: 'firstbad',
    description: 'Finds the commit that broke a test, files an issue and tells its author.',
    branding: { icon: 'crosshair', color: 'red' },
    inputs: Object.fromEntries([...inputs, ...context]),
    outputs: Object.fromEntries(Object.entries(OUTPUTS).map(([name, description]) => [name, { description }])),
    runs: { using: 'node24', main: 'dist/index.js' },
  };
  return formatted(
    `# Written by "npm run bundle" from src/options/schema.ts.\n${stringify(action, { lineWidth: 0 })}`,
    'action.yml',
  );
}

function inputTable(options: readonly NamedOption[]): string {
  const defaultOf = (option: NamedOption) =>
    hasLiteralDefault(option) ? `\`${option.default}\`` : (option.default ?? '');
  const rows = options.map((option) => `| \`${option.name}\` | ${defaultOf(option)} | ${meaningOf(option)} |`);
  return ['| Input | Default | Meaning |', '|---|---|---|', ...rows].join('\n');
}

export function referencePage(): Promise<string> {
  const outputs = Object.entries(OUTPUTS).map(([name, description]) => `| \`${name}\` | ${description} |`);
  const page = `<!-- Written by "npm run bundle" from src/options/schema.ts and scripts/interface.ts. -->

# Inputs and outputs

\`\`\`yaml
with:
  step: Unit tests
  time-limit: 1h30m
\`\`\`

The action needs no input, and the command only \`run\`. An empty value means "not given". [Writing inputs](inputs.md) shows the forms that lists,
commits, dates, paths and patterns may take.

## The hunt

The action and the command take the same options. On the command line each is a flag (\`--time-limit 2h\`). A flag
that takes a list may be repeated, and a switch is turned off with \`--no-narrow\` or \`--narrow false\`.

${inputTable(describeOptions(huntSchema))}

## The job

Without \`run\`, the action [reads its job](job.md). These overrule its plan.

${inputTable(describeOptions(jobSchema))}

## Issues and notifications

These are for the action alone.

${inputTable(describeOptions(deliverySchema))}

action.yml also lists ${Object.keys(CONTEXT_INPUTS)
    .map((name) => `\`${name}\``)
    .join(', ')}. Their defaults are how the
runner tells the action which job it is in. Do not set them.

## Outputs

| Output | Meaning |
|---|---|
${outputs.join('\n')}

\`candidates\` holds the newest 5,000 at most, and the report has them all. [Formats](formats.md) describes the report.

## The command

\`\`\`text
firstbad [options] [<good>..<bad>] -- <command...>
firstbad job <workflow file> <job> [--step <id, name or number>] [--matrix <JSON>] [--json]
firstbad demo
\`\`\`

\`v1.2..HEAD\` stands for \`--good v1.2 --bad HEAD\`. With \`--find fix\` the older end, on the left, is the bad one.

Several words after \`--\` are a command and its arguments. A single one that names no file is a script, as with
\`--run\`. Progress goes to standard error and the result to standard output.

| Flag | Meaning |
|---|---|
| \`--json\` | Print the report as JSON. With \`--mode plan\`, print \`{ "version": 1, "matrix": [...] }\` instead of one id a line. |
| \`--verbose\` | Show the scripts' output. |
| \`--log <file>\` | Write a log that \`git bisect replay\` accepts. |
| \`--help\`, \`--version\` | |

\`\`\`text
${EXIT_CODE_HELP}
\`\`\`
`;
  return formatted(page, 'docs/reference.md');
}
