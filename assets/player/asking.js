// A question to Python and its answer, over whatever line a host has.

const PATIENCE = 45_000;

export class Asker {
  /** @param {(question: object) => void} send The answer must come to `hear`, with the question's `id`. */
  constructor(send) {
    this.send = send;
  }

  /** It takes the place of any question that is still open. @returns {Promise<import("./whatif.js").Answer>} */
  ask(question) {
    this.drop();
    const id = String(Math.random());
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.hear({ id, text: "Python did not answer. Try again." }), PATIENCE);
      this.open = { id, resolve, timer };
      this.send({ ...question, id });
    });
  }

  hear(answer) {
    if (!this.open || answer.id !== this.open.id) return;
    clearTimeout(this.open.timer);
    this.open.resolve(answer);
    this.open = null;
  }

  drop() {
    this.hear({ id: this.open?.id, text: "" });
  }
}
