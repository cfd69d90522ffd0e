/** A slice's view of the store: it can set its `Own` state, and also read the state that it `Reads`. */
export interface SliceStore<Own, Reads = unknown> extends ReadStore<Own & Reads> {
  setState(update: Partial<Own> | ((state: Own & Reads) => Partial<Own>)): void;
}

export interface ReadStore<State> {
  getState(): State;
  subscribe(listener: (state: State, before: State) => void): () => void;
}
