import { spawn } from 'node:child_process';
import { cleanEnv } from './folders.js';

/** Serves a repository over git's smart HTTP, through git's own CGI program. It takes pushes from a `login`. */
export function serveGit(repository, path, request, response, { login, pushes } = {}) {
  const env = {
    ...cleanEnv(),
    GIT_PROJECT_ROOT: repository.path,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_CONFIG_PARAMETERS: "'uploadpack.allowFilter=true' 'uploadpack.allowAnySHA1InWant=true'",
    ...(login && { REMOTE_USER: login }),
    GIT_PROTOCOL: request.headers['git-protocol'] ?? '',
    PATH_INFO: `/.git${path}`,
    QUERY_STRING: request.url.split('?')[1] ?? '',
    REQUEST_METHOD: request.method,
    CONTENT_TYPE: request.headers['content-type'] ?? '',
    HTTP_CONTENT_ENCODING: request.headers['content-encoding'] ?? '',
  };
  const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  request.pipe(backend.stdin).on('error', () => {});
  request.on('data', (chunk) => {
    for (const [command] of chunk.toString('latin1').matchAll(/[\da-f]{40} [\da-f]{40} refs\/[^\0\n]+/g))
      pushes?.push(command);
  });
  const chunks = [];
  backend.stdout.on('data', (chunk) => chunks.push(chunk));
  backend.on('close', () => {
    const reply = Buffer.concat(chunks);
    const end = reply.indexOf('\r\n\r\n');
    const headers = Object.fromEntries(
      reply
        .subarray(0, end)
        .toString()
        .split('\r\n')
        .map((header) => header.split(': ')),
    );
    response.writeHead(parseInt(headers.Status ?? '200'), headers).end(reply.subarray(end + 4));
  });
}
