// The state and the logic. This file is compiled, and imports nothing of Catalpa's.

export interface Transfer {
  readonly from: string;
  readonly to: string;
  readonly amount: number;
}

type History = { readonly transfer: Transfer; readonly earlier: History } | null;

interface Account {
  readonly balance: number;
  readonly history: History;
}

/** A search tree by the hash of a name, so that it stays shallow in whatever order the names come. */
export type Ledger = {
  readonly name: string;
  readonly account: Account;
  readonly left: Ledger;
  readonly right: Ledger;
} | null;

/** Money comes into being here, so only this account may be overdrawn. */
const BANK = "bank";

function hashOf(name: string): number {
  let hash = 0;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x9e3779b1);
  return hash;
}

function accountOf(ledger: Ledger, name: string): Account {
  for (let [node, bits] = [ledger, hashOf(name)]; node; node = bits < 0 ? node.left : node.right, bits <<= 1)
    if (node.name === name) return node.account;
  return { balance: 0, history: null };
}

function withAccount(node: Ledger, name: string, account: Account, bits: number = hashOf(name)): Ledger {
  if (!node) return { name, account, left: null, right: null };
  if (node.name === name) return { ...node, account };
  return bits < 0
    ? { ...node, left: withAccount(node.left, name, account, bits << 1) }
    : { ...node, right: withAccount(node.right, name, account, bits << 1) };
}

function booked(ledger: Ledger, name: string, change: number, transfer: Transfer): Ledger {
  const { balance, history } = accountOf(ledger, name);
  if (balance + change < 0 && name !== BANK) throw new RangeError(`${name} has only ${balance}.`);
  return withAccount(ledger, name, { balance: balance + change, history: { transfer, earlier: history } });
}

export function emptyLedger(): Ledger {
  return null;
}

/** Makes all of the transfers, or throws. */
export function transfer(ledger: Ledger, transfers: readonly Transfer[]): Ledger {
  return transfers.reduce((before, { from, to, amount }) => {
    if (typeof from !== "string" || typeof to !== "string" || !Number.isSafeInteger(amount) || amount <= 0)
      throw new TypeError("A transfer needs two names and a whole amount above 0.");
    const entry = { from, to, amount };
    return booked(booked(before, from, -amount, entry), to, amount, entry);
  }, ledger);
}

export function statement(ledger: Ledger, name: string): { balance: number; latest: Transfer[] } {
  const { balance, history } = accountOf(ledger, name);
  const latest: Transfer[] = [];
  for (let at = history; at && latest.length < 10; at = at.earlier) latest.push(at.transfer);
  return { balance, latest };
}
