/** Calls listeners by topic. */
export class Events {
  /** @type {Map<string, Set<(...values: any[]) => void>>} */
  #listeners = new Map();

  /**
   * @param {string} topic
   * @param {(...values: any[]) => void} listener
   * @param {AbortSignal} [until]
   */
  on(topic, listener, until) {
    if (until?.aborted) return;
    const listeners = this.#listeners.get(topic) ?? new Set();
    this.#listeners.set(topic, listeners.add(listener));
    until?.addEventListener("abort", () => {
      listeners.delete(listener);
      if (listeners.size === 0) this.#listeners.delete(topic);
    });
  }

  /** @param {string} topic @param {unknown[]} values */
  emit(topic, ...values) {
    for (const listener of [...(this.#listeners.get(topic) ?? [])]) listener(...values);
  }
}
