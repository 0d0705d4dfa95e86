import { createHook } from 'node:async_hooks';

/** Beyond this many, holding on to the resources would cost more than a new thread does. */
const MAX_TRACKED = 20_000;

/** These are over before the thread takes its next message, or do nothing until other work makes them. */
const PASSIVE = /^(PROMISE|TickObject|Microtask|DIRHANDLE|BLOBREADER|DNSCHANNEL)$/;
/** Node lists these for as long as they are in progress. */
const FILE_REQUEST = /^(FSREQCALLBACK|FSREQPROMISE|FILEHANDLECLOSEREQ)$/;

/** What Node's resources show of their progress. */
interface Resource {
  _destroyed?: boolean;
  fd?: number;
  ondone?: unknown;
  cb?: unknown;
}

/** A kind of resource that is not known here, such as a socket, a process or a watcher, never counts as over. */
function isOver(type: string, resource: Resource): boolean {
  if (type === 'Timeout' || type === 'Immediate') return resource._destroyed === true;
  if (type === 'FILEHANDLE') return resource.fd !== undefined && resource.fd < 0;
  // The synchronous functions of node:zlib and node:crypto make resources too, but give those no callback.
  if (type === 'ZLIB') return !('cb' in resource);
  return type.endsWith('REQUEST') && !('ondone' in resource);
}

/** Follows the timers, requests and handles that a thread starts. Node's own list leaves out those that are unref'd. */
export class PendingWork {
  private started: { type: string; resource: Resource }[] = [];

  constructor() {
    // A `destroy` hook would tell more, but has the garbage collector report every promise.
    createHook({
      init: (_id, type, _trigger, resource) => {
        if (PASSIVE.test(type) || FILE_REQUEST.test(type)) return;
        if (this.started.length < MAX_TRACKED) this.started.push({ type, resource });
      },
    }).enable();
  }

  /** Says whether all work that was started since the last call is certainly over. */
  settle(): boolean {
    const { started } = this;
    this.started = [];
    return (
      started.length < MAX_TRACKED &&
      started.every(({ type, resource }) => isOver(type, resource)) &&
      !process.getActiveResourcesInfo().some((name) => /Req/.test(name))
    );
  }
}
