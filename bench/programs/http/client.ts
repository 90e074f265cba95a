/**
 * One keep-alive connection to a server on loopback. It reads only chunked
 * answers, and is light enough that the server is what limits the rate.
 */
import { connect, type Socket } from "node:net";

export interface Answer {
  readonly status: number;
  readonly body: string;
}

function parse(text: string): Answer {
  const chunks = text.slice(text.indexOf("\r\n\r\n") + 2, -2);
  return {
    status: Number(text.slice(9, 12)),
    body: chunks.replace(/\r\n[\da-f]+\r\n/g, ""),
  };
}

export class Client {
  readonly #socket: Socket;
  #text = "";
  #resolve: ((answer: Answer) => void) | undefined;
  #reject: ((error: Error) => void) | undefined;

  constructor(port: number) {
    this.#socket = connect({ host: "127.0.0.1", port, noDelay: true })
      .setEncoding("latin1")
      .on("data", (text) => {
        this.#text += text;
        if (this.#text.endsWith("\r\n0\r\n\r\n")) {
          this.#resolve?.(parse(this.#text));
        }
      })
      .on("error", (error) => this.#reject?.(error))
      .on("end", () => this.#reject?.(new Error("The server hung up")));
  }

  /** It never settles if `close` comes first. */
  get(id: string, timeout = 60_000): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.#text = "";
      this.#resolve = resolve;
      this.#reject = reject;
      this.#socket.write(
        `GET /${id}/${timeout} HTTP/1.1\r\nHost: localhost\r\n\r\n`,
      );
    });
  }

  close(): void {
    this.#socket.destroy();
  }
}
