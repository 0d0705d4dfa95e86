import { spawn, type ChildProcess } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { LOCUS, cleanEnvironment, wordsOf, type Sandbox, type Variables } from './sandbox.ts';

interface Answer {
  status: number;
  headers: Headers;
  text: string;
  /** Undefined if the text is not JSON. */
  body: unknown;
}

const PATIENCE_MS = 90_000;

/** Asks again and again until the answer is truthy. */
export async function eventually<Value>(
  what: string | (() => string),
  ask: () => Value | Promise<Value>,
): Promise<Value> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await setTimeout(25)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Waited in vain for ${typeof what === 'string' ? what : what()}`);
}

/** A real server process, on a free port of the loopback address. It ends with the test's own process at the latest. */
export class Server {
  url = '';
  output = '';
  readonly exit: Promise<number | null>;
  private readonly child: ChildProcess;

  private constructor(sandbox: Sandbox, args: string[], env: Variables) {
    this.child = spawn(process.execPath, args, { cwd: sandbox.root, env: cleanEnvironment({ PORT: '0', ...env }) });
    for (const stream of [this.child.stdout, this.child.stderr])
      stream?.on('data', (chunk: Buffer) => (this.output += chunk.toString()));
    const kill = (): boolean => this.child.kill('SIGKILL');
    process.prependListener('exit', kill);
    this.exit = new Promise<number | null>((resolve) => this.child.on('close', resolve)).finally(() =>
      process.off('exit', kill),
    );
  }

  static async start(sandbox: Sandbox, args: string[], env: Variables = {}): Promise<Server> {
    const server = new Server(sandbox, args, env);
    [, server.url = ''] = await server.printed(/(?:Serving|running at) (http:\S+),/);
    return server;
  }

  /** For a command that watches, and serves nothing. */
  static async watching(sandbox: Sandbox, args: string[], env: Variables = {}): Promise<Server> {
    const watcher = new Server(sandbox, args, env);
    await watcher.printed(/Watching for changes/);
    return watcher;
  }

  static dev(sandbox: Sandbox, env?: Variables, args = ''): Promise<Server> {
    return Server.start(sandbox, [LOCUS, 'dev', ...wordsOf(args)], env);
  }

  /** Waits for the pattern in the output from a position on. */
  async printed(pattern: RegExp, from = 0): Promise<string[]> {
    const match = await eventually(
      () => `${String(pattern)} in:\n${this.output}`,
      () => {
        const found = pattern.exec(this.output.slice(from));
        if (!found && this.child.exitCode !== null) throw new Error(`The server ended:\n${this.output}`);
        return found;
      },
    );
    return match ?? [];
  }

  /** Makes a change, and waits for what the server then prints. */
  async after(change: () => unknown, pattern = /Updated the app/): Promise<string> {
    const from = this.output.length;
    change();
    await this.printed(pattern, from);
    return this.output.slice(from);
  }

  /** `line` is a method and a path. A body that is no string, bytes or form is sent as JSON. */
  async send(line: string, body?: unknown, headers: Record<string, string> = {}): Promise<Answer> {
    const [method, path] = line.split(/ (.*)/s);
    const isRaw = typeof body === 'string' || body instanceof Blob || body instanceof FormData;
    const response = await fetch(`${this.url}${path}`, {
      method,
      redirect: 'manual',
      headers: {
        // While a test waits for a command, it cannot see that the server has closed an idle connection.
        connection: 'close',
        ...(body !== undefined && !(body instanceof FormData) && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: isRaw ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = text !== '' && response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
  }

  /** The body of an answer that has to be a success. */
  async must(line: string, body?: unknown, headers?: Record<string, string>): Promise<unknown> {
    const answer = await this.send(line, body, headers);
    if (answer.status >= 300) throw new Error(`${line} gave ${answer.status}: ${answer.text}\n${this.output}`);
    return answer.body;
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.child.kill(signal);
    return this.exit;
  }
}
