import { Group } from "../_core/group.ts";

/**
 * The group of one collection of `handleMessages`. A batched call that is given
 * its context keeps it from ending. `Promise.all` rejects with the first part of
 * a message that fails, and the other parts would otherwise outlive the flow.
 */
export class MessageGroup extends Group {}
