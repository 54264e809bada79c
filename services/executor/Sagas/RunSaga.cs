using MassTransit;
using Restow.Contracts.Messages;
using Restow.Store;
using Restow.Store.Runs;

namespace Restow.Executor.Sagas;

/// <summary>Finds the run that a message is for, and has it take the message inside one transaction.</summary>
internal sealed class RunSaga : MassTransitStateMachine<RunRecord>
{
    public RunSaga(RunKeeper keeper)
    {
        InstanceState(record => record.CurrentState);
        Event(() => Due, message => message.CorrelateById(context => context.Message.PlanId));
        Event(() => Reviewed, message => message.CorrelateById(context => context.Message.PlanId).OnMissingInstance(missing => missing.Discard()));
        Event(() => Reported, message => message.CorrelateById(context => context.Message.PlanId).OnMissingInstance(missing => missing.Discard()));
        Event(() => BatchReported, message => message.CorrelateById(context => context.Message.PlanId).OnMissingInstance(missing => missing.Discard()));

        During(
            [Initial, UnderWay, .. SlotRuns.States.Select(name => State(name))],
            When(Due).ThenAsync(TakeAsync),
            When(Reviewed).ThenAsync(TakeAsync),
            When(Reported).ThenAsync(TakeAsync),
            When(BatchReported).ThenAsync(TakeAsync));
        During(Ended, Ignore(Due), Ignore(Reviewed), Ignore(Reported), Ignore(BatchReported));

        async Task TakeAsync<T>(BehaviorContext<RunRecord, T> context)
            where T : class
        {
            var hasEnded = await keeper.TakeAsync(context.GetPayload<Change>(), context.Saga, context.Message, context.CancellationToken);
            await context.TransitionToState(hasEnded ? Ended : UnderWay);
        }
    }

    public State UnderWay { get; private set; } = null!;

    public State Ended { get; private set; } = null!;

    public Event<RunDue> Due { get; private set; } = null!;

    public Event<CohortReview> Reviewed { get; private set; } = null!;

    public Event<StepReport> Reported { get; private set; } = null!;

    public Event<StepBatchReport> BatchReported { get; private set; } = null!;
}
