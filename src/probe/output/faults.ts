import type { MachineFault } from '../run.ts';

// As the C library, the runtimes, package managers, git and Windows word them. None has an unbounded repeat.
const SIGNS: Record<MachineFault['kind'], RegExp[]> = {
  disk: [
    /No space left on device|[Dd]isk quota exceeded|Read-only file system|Input\/output error/,
    /no space left on device|read-only file system|input\/output error|not enough space on the disk/,
    /\bE(?:NOSPC|DQUOT|ROFS)\b|[Dd]isk (?:is )?full|\bStorageFull\b|[Ii]nsufficient (?:disk )?space/,
  ],
  network: [
    /\bE(?:CONNREFUSED|CONNRESET|TIMEDOUT|NOTFOUND|AI_AGAIN|NETUNREACH|NETDOWN|HOSTUNREACH)\b/,
    /[Cc]onnection (?:refused|reset|timed out)|[Nn]etwork is (?:unreachable|down)|[Nn]o route to host/,
    /[Cc]ould(?: not|n't) resolve (?:host|proxy)|[Cc]ould(?: not|n't) connect to server|Failed to connect to /,
    /Temporary failure (?:in name resolution|resolving)|Name or service not known|nodename nor servname/,
    /[Nn]o such host|failed to lookup address|getaddrinfo failed|actively refused it|socket hang up/,
    /TLS handshake timeout|: i\/o timeout|spurious network error|Max retries exceeded with url/,
    /\b(?:UnknownHost|NoRouteToHost|SocketTimeout)Exception\b|\b(?:NewConnection|ConnectTimeout)Error\b/,
    /\bnet::ERR_(?:CONNECTION|NAME_NOT|INTERNET|NETWORK)_|\bERR_SOCKET_TIMEOUT\b|\bUND_ERR_CONNECT_TIMEOUT\b/,
    /\b(?:429:? Too Many Requests|502:? Bad Gateway|503:? Service Unavailable|504:? Gateway Time-?out)/,
    /returned error: (?:429|50[234])\b|\btoomanyrequests\b|API rate limit exceeded/,
  ],
  memory: [
    /[Oo]ut of memory|[Cc]annot allocate memory|virtual memory exhausted|[Ii]nsufficient memory/,
    /\bENOMEM\b|\b(?:No)?MemoryError\b|\bOutOfMemory(?:Error|Exception)\b|\bOOMKilled\b|std::bad_alloc/,
    /memory allocation of \d{1,20} bytes failed|Allowed memory size of \d|paging file is too small/,
    /^Killed$|: line \d{1,9}: {1,9}\d{1,9} Killed\b|Killed signal terminated program|signal: killed/,
    /fork: (?:retry: )?Resource temporarily unavailable|unable to create (?:new )?native thread/,
  ],
  'in-use': [
    /\bE(?:ADDRINUSE|BUSY|TXTBSY|MFILE|NFILE)\b|[Aa]ddress (?:already )?in use|\bAddrInUse\b/,
    /port is already allocated|[Pp]ort \d{1,5} (?:is |was )?(?:already )?in use|is already in use by container/,
    /Only one usage of each socket address|being used by another process|[Tt]oo many open files/,
    /[Tt]ext file busy|[Dd]evice or resource busy|database is locked|\.lock': File exists/,
    /(?:[Cc]ould not|[Uu]nable to|[Ff]ailed to) (?:get|acquire|obtain) (?:the |a )?lock|Timeout waiting to lock/,
    /[Aa] server is already running|[Aa]nother (?:instance|process) is (?:already )?running/,
  ],
};

const anyOf = (signs: readonly RegExp[]) => new RegExp(signs.map(({ source }) => source).join('|'), 'm');
const KINDS = Object.entries(SIGNS).map(([kind, signs]) => [kind as MachineFault['kind'], anyOf(signs)] as const);
const ANY_SIGN = anyOf(Object.values(SIGNS).flat());

const PASSED = /^(?:ok\b|[✔✓√]|PASS\b|--- PASS|\[ +OK \]|\(pass\))|(?:\.\.\. ok|\bPASSED(?: +\[ *\d+%\])?)$/;
const FAILED = /^(?:not ok\b|[✖✗✕×●]|FAIL\b|--- FAIL|\[ +FAILED +\]|\d+\) |_{3,} \S|---- \S)/;
// Titles, quoted source and expected values speak of a fault without having met it. A warning was got over.
const ONLY_MENTIONS =
  /^(?:# Subtest|[▶○↓]|=== RUN|--- SKIP|\[ RUN +\]|>? ?\d+ ?\||(?:- )?[Ee]xpected\b[\w ]{0,12}:|(?:npm )?(?:WARN|warn|Warn))/;
const LOOK_BACK_CHARACTERS = 4096;
const LINE_LENGTH = 2000;
// So many signs are slow to look for. Of a huge log, only the start and the end are searched.
const SEARCHED_AT_START = 8 * 1024 ** 2;
const SEARCHED_AT_END = 1024 ** 2;

/** Watches a script's output for trouble with the machine. What a test printed on its way to a pass does not count. */
export class FaultWatch {
  #fault: MachineFault | undefined;
  /** The fault stands under a failing test's heading, so no later pass can explain it. */
  #isCertain = false;
  #underFailure = false;
  /** Text without any sign, of which only the last heading matters, and only if a sign follows. */
  #unread = '';
  #searched = 0;
  /** The latest output, in two halves, so that dropping the older one costs nothing. */
  #end = { older: '', newer: '' };

  read(lines: string): void {
    if (this.#searched < SEARCHED_AT_START) {
      this.#searched += lines.length;
      return this.#search(lines);
    }
    this.#end.newer += lines;
    if (this.#end.newer.length > SEARCHED_AT_END) this.#end = { older: this.#end.newer, newer: '' };
  }

  /** In what has been read so far. Its line is not yet redacted. */
  get fault(): MachineFault | undefined {
    this.#search(this.#end.older + this.#end.newer);
    this.#end = { older: '', newer: '' };
    return this.#fault;
  }

  #search(lines: string): void {
    if (this.#isCertain) return;
    if (!this.#fault && !ANY_SIGN.test(lines)) {
      this.#unread = (lines.length > LOOK_BACK_CHARACTERS ? lines : this.#unread + lines).slice(-LOOK_BACK_CHARACTERS);
      return;
    }
    for (const line of (this.#unread + lines).split('\n')) if (!this.#isCertain) this.#readLine(line.trim());
    this.#unread = '';
  }

  #readLine(line: string): void {
    const start = line.slice(0, LINE_LENGTH);
    if (PASSED.test(start)) {
      this.#fault = undefined;
      this.#underFailure = false;
    } else if (FAILED.test(start)) {
      this.#underFailure = true;
    } else if (!this.#fault && !ONLY_MENTIONS.test(start) && ANY_SIGN.test(line)) {
      const [kind] = KINDS.find(([, signs]) => signs.test(line))!;
      this.#fault = { kind, line };
    }
    this.#isCertain = this.#underFailure && this.#fault !== undefined;
  }
}

/** The first sign of trouble in what failed tests say. */
export function faultAmong(failures: readonly { message: string }[]): MachineFault | undefined {
  for (const { message } of failures) {
    const watch = new FaultWatch();
    watch.read(`${message}\n`);
    if (watch.fault) return watch.fault;
  }
  return undefined;
}
