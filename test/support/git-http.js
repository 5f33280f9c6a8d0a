import { spawn } from 'node:child_process';
import { cleanEnv } from './folders.js';

/** Serves a repository over git's smart HTTP, through git's own CGI program. */
export function serveGit(repository, path, request, response) {
  const env = {
    ...cleanEnv(),
    GIT_PROJECT_ROOT: repository.path,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_CONFIG_PARAMETERS: "'uploadpack.allowFilter=true' 'uploadpack.allowAnySHA1InWant=true'",
    GIT_PROTOCOL: request.headers['git-protocol'] ?? '',
    PATH_INFO: `/.git${path}`,
    QUERY_STRING: request.url.split('?')[1] ?? '',
    REQUEST_METHOD: request.method,
    CONTENT_TYPE: request.headers['content-type'] ?? '',
    HTTP_CONTENT_ENCODING: request.headers['content-encoding'] ?? '',
  };
  const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  request.pipe(backend.stdin).on('error', () => {});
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
