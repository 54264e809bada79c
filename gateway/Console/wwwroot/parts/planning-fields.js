import { h } from '../core/dom.js';

/** The planning options, at `prefix` in the editor's model. */
export const planningFields = (edit, prefix, ...more) => h('div.fields',
  edit.number(`${prefix}maxMoves`, 'Most moves', { placeholder: 'No limit' }),
  edit.number(`${prefix}maxSlots`, 'Most slots', { placeholder: 'No limit' }),
  edit.number(`${prefix}headroom`, 'Headroom, %', { placeholder: '0', hint: 'Left free on each node that takes a pod.' }),
  edit.number(`${prefix}timeLimitSeconds`, 'Search time, seconds', { placeholder: '10' }),
  edit.number(`${prefix}maxRestarts`, 'Most restarts', { placeholder: 'No limit' }),
  edit.number(`${prefix}restartWeight`, 'Weight of a restart', { placeholder: '10, or 4 with no downtime', hint: 'How many moves it counts as.' }),
  edit.number(`${prefix}maxFailures`, 'Most failed moves', {
    placeholder: 'A tenth, at least 3',
    hint: 'Then no more start. With 0, the first also undoes those in flight.',
  }),
  edit.number(`${prefix}waitForJobsSeconds`, 'Wait for Jobs, seconds', {
    placeholder: 'Do not wait',
    hint: 'A node is released if its Jobs end within this time. No Job is evicted.',
  }),
  edit.list(`${prefix}schedulers`, 'Other schedulers', { placeholder: 'None', hint: 'Those that filter nodes as the default one does.' }),
  edit.number(`${prefix}maxPurchases`, 'Most nodes to buy', { placeholder: 'No limit' }),
  edit.number(`${prefix}maxPurchaseCost`, 'Most to buy for, an hour', { placeholder: 'No limit', hint: 'The bill rises by no more on the way.' }),
  edit.list(`${prefix}buyArchitectures`, 'Other architectures to buy', { placeholder: 'None', hint: 'Such as arm64.' }),
  edit.choice(`${prefix}spare`, 'Spare room', ['none', 'rollout', 'node'], 'For a surge pod, or also for the pods of a lost node.'),
  edit.choice(`${prefix}preferences`, 'Preferences', ['weigh', 'keep', 'ignore'], 'Soft rules cost something to break, bind, or play no part.'),
  more,
  edit.check(`${prefix}buy`, 'Buy nodes', 'The plan may add cheaper nodes, where the agent can provision them.'),
  edit.check(`${prefix}buyBurstable`, 'Buy burstable types', 'Such as t3, which give their full CPU only for a while.'),
  edit.check(`${prefix}allowSpot`, 'Allow spot', 'A pod may go from a steady node to a spot one, and spot nodes may be bought.'),
  edit.check(`${prefix}noRepair`, 'No repair', 'The run may only shrink: no move gets another pod or target.'),
  edit.check(`${prefix}allowRestarts`, 'Allow restarts', 'A pod that cannot surge may be evicted. It is down until its successor is Ready.'),
  edit.check(`${prefix}allowCollapse`, 'Allow collapse', 'A workload on several nodes or zones may end up on one.'));
