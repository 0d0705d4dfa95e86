import { ErrorCodes, Message, ResponseError, type MessageStrategy, type MessageWriter } from 'vscode-languageserver';

/** Holds messages to the protocol's order: nothing before `initialize`, and only `exit` after `shutdown`. */
export function enforceLifecycle(writer: MessageWriter): MessageStrategy & { readonly isShutDown: boolean } {
  let stage: 'new' | 'running' | 'ended' = 'new';
  /** A client need not wait for the answer before it sends `exit`. */
  let shutdownAnswered: Promise<void> | void;

  function refusal(method: string): ResponseError | undefined {
    if (stage === 'ended') return new ResponseError(ErrorCodes.InvalidRequest, 'The server has been shut down.');
    if (method === 'initialize')
      return stage === 'new'
        ? undefined
        : new ResponseError(ErrorCodes.InvalidRequest, 'The server is already initialized.');
    return stage === 'new' ? new ResponseError(ErrorCodes.ServerNotInitialized, "Send 'initialize' first.") : undefined;
  }

  return {
    get isShutDown() {
      return stage === 'ended';
    },
    handleMessage(message, next) {
      if (Message.isNotification(message)) {
        if (message.method === 'exit') return Promise.resolve(shutdownAnswered).then(() => next(message));
        return stage === 'running' ? next(message) : undefined;
      }
      if (!Message.isRequest(message)) return next(message);
      const error = refusal(message.method)?.toJson();
      const response = { jsonrpc: '2.0', id: message.id, error };
      if (error) return writer.write(response);
      stage = message.method === 'shutdown' ? 'ended' : 'running';
      return stage === 'ended' ? (shutdownAnswered = next(message)) : next(message);
    },
  };
}
