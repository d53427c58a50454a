// Queues of a user's own, in three kinds.

import { budgetedRelease } from "@catalpa/rc";

/** Defers every decrement, and applies the newest first. */
export function stackQueue(old) {
  const owed = [];
  const drop = (ref) => void owed.push(ref);
  return {
    get isEmpty() {
      return owed.length === 0;
    },
    drop,
    release(budgetBytes) {
      while (budgetBytes > 0 && owed.length > 0) {
        const ref = owed.pop();
        const isDead = old.decrement(ref);
        if (isDead) old.forEachChild(ref, drop);
        budgetBytes -= isDead ? old.free(ref) : 4;
      }
    },
    forEachWaiting: (visit) => owed.forEach((ref) => visit(ref)),
  };
}

/** Decrements at once, and frees the oldest dead object first. */
export function fifoQueue(old) {
  const dead = new Set();
  const drop = (ref) => void (old.decrement(ref) && dead.add(ref));
  return {
    get isEmpty() {
      return dead.size === 0;
    },
    drop,
    release(budgetBytes) {
      for (const ref of dead) {
        dead.delete(ref);
        old.forEachChild(ref, drop);
        if ((budgetBytes -= old.free(ref)) <= 0) return;
      }
    },
    forEachWaiting: (visit) => dead.forEach((ref) => visit(ref)),
  };
}

/** Holds drops back, and passes them on to the built-in queue one at a time. */
export function delayingQueue({ deadQueue }) {
  const owed = [];
  return {
    get isEmpty() {
      return owed.length === 0 && deadQueue.isEmpty;
    },
    drop: (ref) => void owed.push(ref),
    release: (budgetBytes) => (deadQueue.isEmpty ? deadQueue.drop(owed.pop()) : deadQueue.release(budgetBytes)),
    forEachWaiting(visit) {
      owed.forEach((ref) => visit(ref));
      deadQueue.forEachWaiting(visit);
    },
  };
}

export const OWN_STRATEGIES = [stackQueue, fifoQueue, delayingQueue].map((createQueue) => ({
  ...budgetedRelease,
  name: createQueue.name,
  createQueue,
}));
