/** Runs a module in a process of its own, with its own heap and compiled code. */
import { type ChildProcess, fork, type Serializable } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** The parent's end. The module must call `answerParent`. */
export class Child {
  readonly #process: ChildProcess;

  private constructor(module: URL, args: string[]) {
    this.#process = fork(fileURLToPath(module), args, {
      execArgv: [...process.execArgv, "--expose-gc"],
    });
  }

  /** Resolves once the module is ready for questions. */
  static async start(module: URL, args: string[]): Promise<Child> {
    const child = new Child(module, args);
    await child.#nextMessage();
    return child;
  }

  /** Only one question may be open at a time. */
  ask<T>(question: Serializable): Promise<T> {
    this.#process.send(question);
    return this.#nextMessage();
  }

  stop(): void {
    this.#process.disconnect();
  }

  #nextMessage<T>(): Promise<T> {
    return new Promise((resolve, reject) => {
      const onExit = (code: number | null): void =>
        reject(new Error(`A child process ended early, with code ${code}`));
      this.#process.once("exit", onExit).once("message", (message) => {
        this.#process.off("exit", onExit);
        resolve(message as T);
      });
    });
  }
}

/** The child's end. The process ends when its parent stops it, or ends. */
export function answerParent<Question>(
  answer: (question: Question) => Serializable | Promise<Serializable>,
): void {
  process.on("disconnect", () => process.exit());
  process.on("message", async (question) => {
    process.send!(await answer(question as Question));
  });
  process.send!("ready");
}
