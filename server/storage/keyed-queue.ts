/** Runs the tasks of one key one after another, and those of different keys side by side. */
export class KeyedQueue {
  private readonly lastTasks = new Map<string, Promise<unknown>>();

  run<Result>(key: string, task: () => Promise<Result>): Promise<Result> {
    const done = (this.lastTasks.get(key) ?? Promise.resolve()).then(task, task).finally(() => {
      if (this.lastTasks.get(key) === done) this.lastTasks.delete(key);
    });
    this.lastTasks.set(key, done);
    return done;
  }
}
