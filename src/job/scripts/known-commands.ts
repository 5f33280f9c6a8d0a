import { MACHINE_INSTALL } from '../../dependencies/install-commands.ts';

/** What a command does, as far as it matters for running it again. */
export type Effect =
  /** It prints, tests a condition or sets a variable. */
  | 'none'
  /** It prepares the machine, whatever the commit. */
  | 'tool'
  /** It installs dependencies, which only manifests decide. */
  | 'install'
  /** It changes tracked files. */
  | 'edit'
  /** It makes something from the source. */
  | 'build'
  /** It tests or lints. */
  | 'check'
  /** It uploads coverage. */
  | 'report'
  /** It publishes, deploys or notifies. */
  | 'publish'
  | 'start'
  | 'stop'
  /** It creates what is there the second time: a clone, a database, a user. */
  | 'create'
  | 'image'
  | 'unknown';

/** A command that begins with one of these, each a pattern for whole words. */
const starting = (...patterns: string[]) => new RegExp(`^(?:${patterns.join('|')})(?: |$)`);
const anyOf = (programs: string) => programs.trim().split(/\s+/).join('|');

const ANY = '(?: \\S+)*?';
const DOCKER = '(?:docker|podman|docker-compose|nerdctl)';
const PYTHON = '(?:python|pypy|py)[\\d.]*(?: -[XW] \\S+| -[^m ]\\S*)*';
const MODULE = `(?:${PYTHON} -m ?)?`;
const CARGO = '(?:cargo|cross)(?: \\+\\S+)?(?: hack| minimal-versions)?';
const SYSTEM_SERVICE = '(?:systemctl|service|brew services|pg_ctl|pg_ctlcluster|net|sc|rc-service|supervisorctl)';

/** The first that matches a command's line counts, so what must never be repeated comes first. */
const KNOWN_COMMANDS: [Effect, RegExp][] = [
  [
    'none',
    /^\S+(?: -m \S+)? (?:--version|-version|version|--help|-V|--info)$|^(?:node|npm|ruby|php|gcc|clang|perl|mvnw?|yarn) -v$/,
  ],
  [
    'tool',
    starting(
      'aws (?:sts|configure|s3 (?:ls|(?:cp|sync)(?: -\\S+)* s3:\\S+ (?!s3:)\\S+)|\\S+ (?:get|describe|list)-\\S+)',
      '(?:gcloud|az) (?:auth|config|login|info)',
    ),
  ],
  [
    'publish',
    starting(
      `(?:npm|pnpm|yarn|bun|lerna|changeset|jsr|deno|vsce|ovsx|${CARGO}|poetry|uv|hatch|flit|pdm|maturin|dart|flutter)${ANY} (?:publish|unpublish|deprecate|dist-tag)(?! .*--dry-run|.*--dry-run)`,
      `${MODULE}(?:twine|anaconda)${ANY} upload|(?:gem|nuget|dotnet nuget|helm|oras|crane|cachix|pod trunk|git|${DOCKER})${ANY} (?:--)?push`,
      `gh (?:release|issue|pr|workflow|gist|label|secret|variable|\\$\\S+) (?!view|list|download|checkout|diff|status)\\S+`,
      `gh api${ANY} (?:-X|--method|-f|-F|--field|--raw-field|--input)`,
      `(?:terraform|tofu|terragrunt|pulumi|cdk|sam|kubectl|oc|helm)${ANY} (?:apply|destroy|up|deploy|install|upgrade|rollout|create|delete|set)`,
      `(?:aws|az|gcloud|gsutil|azcopy|rclone|s3cmd|doctl|heroku|flyctl|fly|vercel|netlify|surge|sentry-cli)`,
      `(?:firebase|wrangler|serverless|sls|mike|eas|cap|kamal)${ANY} (?:deploy|publish|submit)|mkdocs gh-deploy`,
      anyOf(
        'ssh scp sftp ftp lftp mail mailx sendmail swaks semantic-release release-it goreleaser gh-pages ghp-import fastlane ansible-playbook chromatic danger',
      ),
      `rsync${ANY} \\S+:\\S*|(?:mvnw?|gradlew?)${ANY} (?:\\S*:)?jib(?::build)?`,
      '(?:ko|packer|eas|skaffold) (?:build|apply|run)|gh (?:run (?:rerun|cancel|delete)|repo (?:create|delete|edit|sync))',
      `ctest${ANY} (?:(?:-D|--dashboard) ?(?:Nightly|Experimental|Continuous)(?:Submit)?|-T ?[sS]ubmit)`,
      `(?!echo |printf )\\S+${ANY} --(?:push|publish|deploy|upload)(?:=(?:true|always))?(?! never| false| \\d)(?<!^(?:bundle|pipenv|${DOCKER}) .*)`,
    ),
  ],
  [
    'report',
    starting(
      `${MODULE}(?:codecov|codecovcli|coveralls|goveralls|php-coveralls|cc-test-reporter|sonar-scanner|datadog-ci)`,
      'curl .*codecov\\.io.*',
    ),
  ],
  ['image', starting(`${DOCKER}${ANY} (?:build|bake|load|--build)`, anyOf('buildah kaniko pack earthly'))],
  [
    'stop',
    starting(
      `${DOCKER}${ANY} (?:stop|down|kill|rm)`,
      `${SYSTEM_SERVICE}${ANY} stop`,
      anyOf('kill pkill killall taskkill'),
      '(?:kind|k3d|minikube)(?: cluster)? (?:delete|stop)',
    ),
  ],
  [
    'start',
    starting(
      `${DOCKER}${ANY} (?:start|restart|--detach|--wait|-[it]*d[it]*)`,
      `${SYSTEM_SERVICE}${ANY} (?:start|restart|enable)`,
      `\\S+${ANY} (?:--daemonize|--daemon|--fork|--detach)(?<!^(?:git|gradlew?) .*)`,
      anyOf(
        'Xvfb redis-server mongod mysqld mysqld_safe memcached nginx pm2 forever start-stop-daemon Start-Process Start-Service screen tmux',
      ),
      '(?:kind|k3d|minikube|localstack|supabase|colima|vagrant)(?: cluster)? (?:create|start|up)',
    ),
  ],
  [
    'create',
    starting(
      `git${ANY} (?:clone|commit|tag|merge|rebase|cherry-pick|checkout|switch|reset|stash|clean|(?<!lfs )pull|remote add|worktree add)|gh repo clone|(?:hg|svn) (?:clone|checkout|co)`,
      anyOf(
        'createdb createuser dropdb initdb psql mysql mysqladmin mariadb mongo mongosh sqlcmd sqlite3 redis-cli rabbitmqctl useradd adduser groupadd mkfs\\S* mount swapon mkswap losetup flyway liquibase alembic',
      ),
      `${DOCKER} (?:cp|(?:network|volume) create)|(?:conda|mamba|micromamba)(?: env)? create`,
      `(?:prisma|diesel|sqlx|knex|sequelize|typeorm)${ANY} (?:migrate\\S*|db\\S*|database|setup|migration\\S*)`,
      `\\S+${ANY} (?:manage\\.py|artisan) (?:migrate\\S*|loaddata|createsuperuser|db:\\S+)`,
      '(?:composer create-project|rails new|cargo (?:new|init)|npm (?:init|create)|create-\\S+)',
    ),
  ],
  ['tool', MACHINE_INSTALL],
  [
    'edit',
    starting(
      `${CARGO} (?:update|upgrade|add|remove|generate-lockfile|set-version)|go (?:get|mod (?:tidy|edit|vendor)|work)`,
      '(?:npm|pnpm) (?:pkg (?:set|delete)|version \\S+)|yarn (?:set resolution|version \\S+)|(?:ncu|npm-check-updates)',
      '(?:uv|poetry|pdm) (?:add|remove)|(?:poetry|pdm|pipenv|bundle) lock|bundle (?:add|remove)|pip-compile|uv pip compile',
      'composer config(?! -g| --global)|dotnet add|git (?:apply|lfs pull)|patch(?!.* /(?:usr|etc|opt)/)|dos2unix|mix deps\\.unlock',
    ),
  ],
  [
    'build',
    starting(
      `${CARGO} (?:build|b|codegen|install${ANY} --path|(?:test|nextest run|bench)${ANY} --no-run)|wasm-pack build|maturin (?:build|develop)`,
      `go (?:build|generate|install(?!.*@)|test${ANY} -c)|dotnet (?:build|pack|publish)|swift build|zig build(?! test)|mix (?:compile|deps\\.compile)`,
      `(?:cabal|stack|dune|shards|nimble|dub|bazel|bazelisk|buck2|flutter|ng|next|nuxt|nuxi|vite|astro|gatsby|ember|parcel|mkdocs|jekyll|poetry|uv|hatch|flit|pdm|gem|colcon|spin)(?: -\\S+)* (?:v2-)?(?:build|configure)`,
      `${PYTHON} (?:setup\\.py${ANY} (?:build\\w*|install|develop|sdist|bdist\\w*)|-m (?:build|compileall|grpc_tools\\.protoc|pip wheel))|pip[\\d.]* wheel`,
      `${MODULE}(?:tox|nox)${ANY} (?:--notest|--install-only)`,
      `(?:npm|pnpm|yarn) (?:pack|rebuild|link)|(?:prisma|buf|sqlc) generate|composer dump-?autoload|R CMD (?:build|INSTALL)|perl (?:Makefile|Build)\\.PL`,
      `cmake(?!${ANY} (?:-E|(?:--target|-t) (?:test|check)\\S*)(?: |$))|meson (?!test)\\S+|xcodebuild(?!.* test)|tsc(?!.*--noEmit)`,
      anyOf(
        'configure Configure autoreconf autoconf automake aclocal libtoolize autogen\\.sh buildconf(?:\\.sh)? phpize qmake scons msbuild MSBuild nmake b2 gcc g\\+\\+ cc c\\+\\+ clang clang\\+\\+ gfortran rustc javac protoc cython cythonize swig bison flex msgfmt node-gyp',
      ),
      anyOf(
        'webpack rollup esbuild babel swc tsup tsdown unbuild sass postcss tailwindcss graphql-codegen sphinx-build pyproject-build hugo',
      ),
    ),
  ],
  [
    'check',
    starting(
      `${MODULE}(?:${anyOf('pytest py\\.test unittest nose2 tox nox mypy pyright ruff flake8 pylint black isort pre-commit coverage doctest stestr')})`,
      anyOf(
        'jest vitest mocha ava tap tape karma jasmine cypress(?!\\x20install) eslint prettier stylelint biome tsc tsd rspec rubocop cucumber phpunit pest paratest behat phpstan psalm phpcs ctest prove bats shellcheck golangci-lint staticcheck gotestsum ginkgo',
      ),
      `node${ANY} --test|${CARGO} (?:test|t|nextest|clippy|fmt|check|doc|bench|miri|audit|deny|llvm-cov|tarpaulin)|go (?:test|vet)`,
      `(?:playwright|dotnet|swift|mix|deno|bun|dart|flutter|bazel|bazelisk|meson|cabal|stack|hatch|ng|ember|rails|zig build|xcodebuild|cmake)${ANY} (?:test|check|analyze)`,
      `\\S+ (?:manage\\.py|artisan|setup\\.py) test`,
      '(?:php|ruby|node|python[\\d.]*) \\S*(?:/phpunit|[_.](?:test|spec)\\.\\w+|\\btest_\\w+\\.py)',
    ),
  ],
  [
    'tool',
    starting(
      `${CARGO} (?:install|binstall)|go install|gem (?:install|update)|uv (?:tool|python)|dotnet (?:tool|workload)|(?:playwright|cypress) install\\S*`,
      `${DOCKER} (?:pull|login|tag)|git (?:config|fetch|submodule|lfs|init)|(?:npm|pnpm|yarn|bundle|poetry|pip[\\d.]*|conda|composer|go) (?:config|set|env|cache|self-update)`,
      `${MODULE}(?:pip[\\d.]* download|ensurepip)|mix local\\.\\w+|helm repo`,
      anyOf(
        'rustup nvm fnm volta pyenv rbenv rvm sdk asdf mise ghcup opam cpanm cpan luarocks pecl vcpkg conan add-apt-repository apt-key dpkg rpm gpg update-alternatives ldconfig sysctl modprobe locale-gen xcode-select ccache sccache tar unzip gunzip 7z chmod chown openssl',
      ),
    ),
  ],
  [
    'none',
    starting(
      anyOf(`echo printf cd pushd popd export set unset shopt ulimit umask exit return true false : test \\[\\[? \\]\\] \\} fi done esac for case function break continue shift local declare readonly read trap wait sleep
        cat head tail grep egrep sort uniq cut tr wc awk sed jq yq tee find ls tree pwd env printenv which where type whoami id uname hostname date df du free ps nproc lscpu lsb_release getconf stat file ldd diff cmp
        basename dirname realpath readlink seq expr base64 sha\\d+sum md5sum mktemp mkdir touch rm rimraf cp mv ln install rsync nc pg_isready wait-on wait-for-it\\S* nvidia-smi Write-Host Write-Output Out-File Get-\\w+`),
      'git (?:-C \\S+ |--no-pager )?(?:status|log|show|diff|describe|rev-parse|rev-list|branch|ls-files|ls-remote)',
      `${MODULE}(?:uv )?(?:pip[\\d.]*|npm|pnpm|yarn|uv|poetry|conda|mamba|micromamba|gem|bundle|composer|cargo|go|${DOCKER}|gh \\w+) (?:list|ls|freeze|show|info|tree|why|check|ps|images|logs|view|outdated|metadata|validate|audit|activate|store)`,
      `${PYTHON} -c (?!.*(?:open|system|subprocess|request|urllib|shutil|write)).*|node (?:-p|--print)`,
      '(?:source|\\.) \\S*(?:activate|env|profile|rc|nvm\\.sh|conda\\.sh)',
    ),
  ],
];

export const knownEffectOf = (line: string): Effect | undefined =>
  KNOWN_COMMANDS.find(([, pattern]) => pattern.test(line))?.[0];

/** What the name of a task, a script or a step says that it does. The first that matches one of its words counts. */
const NAMES: [Effect, RegExp][] = [
  [
    'publish',
    /^(?:publish|deploy|upload|push|notify|announce|send|ship|promote|submit|slack|e?mail|webhook|rollout)(?:s|ing|ment|er)?$|^notifi(?:cation|er)/,
  ],
  ['report', /^(?:codecov|coveralls|sonar\w*)$/],
  ['stop', /^(?:stop|down|teardown|shutdown|kill)$/],
  ['start', /^(?:start|serve|launch|up|daemon|boot|devenv|services)$/],
  ['create', /^(?:db|database|migrate|migrations?|seed|provision|clone|createdb)$/],
  ['image', /^(?:docker|images?|containers?)$/],
  [
    'build',
    /^(?:(?:pre|re|post)?build|compile|generate|gen|codegen|bundle|dist|assemble|package|pack|transpile|configure|autogen|bootstrap|prepare|prepack|jar|classes)$/,
  ],
  [
    'check',
    /^(?:(?:run|unit)?tests?|specs?|checks?|lint|verify|e2e|typecheck|coverage|cover|bench|benchmarks?|integration|unit|smoke|validate|fmt|format)$/,
  ],
  ['publish', /^(?:release|snapshot)$/],
];

export function effectOfName(name: string): Effect {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/\b(set|clean|free|look|warm)[ _-]up\b/g, '$1up')
    .split(/[^a-z\d]+/)
    .filter(Boolean);
  // "test:deploy" tests, and "deploy-test-site" deploys.
  if (
    /^(?:tests?|lint|check)$/.test(words[words[0] === 'run' ? 1 : 0] ?? '') &&
    !words.includes('and') &&
    words.at(-1) !== 'classes' &&
    words.at(-1) !== 'compile'
  ) {
    const [prepares] =
      NAMES.find(([effect, pattern]) => ['start', 'build'].includes(effect) && pattern.test(words.at(-1)!)) ?? [];
    return prepares ?? 'check';
  }
  const effect = NAMES.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0] ?? 'unknown';
  // "Install test dependencies" is no test.
  return effect === 'check' &&
    /^(?:set|setup|install|download|fetch|create|init|copy|make)$/.test(words[0]!) &&
    words.length > (words[0] === 'make' ? 2 : 1)
    ? 'unknown'
    : effect;
}
