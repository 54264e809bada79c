using MassTransit;
using MassTransit.Context;
using MassTransit.Saga;

namespace Restow.Store.Runs;

/// <summary>Runs each of a saga's messages inside one <see cref="Change"/>, which the state machine finds as a payload.</summary>
internal sealed class RunRepository(Database database) : ISagaRepositoryContextFactory<RunRecord>
{
    public void Probe(ProbeContext context) => context.Add("persistence", "entity-framework");

    public Task Send<T>(ConsumeContext<T> context, IPipe<SagaRepositoryContext<RunRecord, T>> next)
        where T : class =>
        database.WriteAsync(change => next.Send(new Transaction<T>(context, change)), context.CancellationToken);

    public Task SendQuery<T>(ConsumeContext<T> context, ISagaQuery<RunRecord> query, IPipe<SagaRepositoryQueryContext<RunRecord, T>> next)
        where T : class =>
        throw new NotSupportedException("Runs are found by their plan's id alone.");

    // EF Core tracks changes, and the transaction saves them, so most members have nothing to do.
    private sealed class Transaction<T>(ConsumeContext<T> context, Change change) : ConsumeContextScope<T>(context, change), SagaRepositoryContext<RunRecord, T>
        where T : class
    {
        public async Task<SagaConsumeContext<RunRecord, T>?> Load(Guid correlationId) =>
            await change.Db.Runs.FindAsync([correlationId], CancellationToken) is { } run ? await Add(run) : null;

        public Task<SagaConsumeContext<RunRecord, T>> Add(RunRecord instance) => CreateSagaConsumeContext(this, instance, SagaConsumeContextMode.Add);

        public Task<SagaConsumeContext<RunRecord, T>> Insert(RunRecord instance) => throw new NotSupportedException("Writers take turns, so a run is added after it is found missing.");

        public Task<SagaConsumeContext<RunRecord, TMessage>> CreateSagaConsumeContext<TMessage>(ConsumeContext<TMessage> consumeContext, RunRecord instance, SagaConsumeContextMode mode)
            where TMessage : class =>
            Task.FromResult<SagaConsumeContext<RunRecord, TMessage>>(new DefaultSagaConsumeContext<RunRecord, TMessage>(consumeContext, instance));

        public Task Save(SagaConsumeContext<RunRecord> context) => Task.FromResult(change.Db.Runs.Add(context.Saga));

        public Task Delete(SagaConsumeContext<RunRecord> context) => Task.FromResult(change.Db.Runs.Remove(context.Saga));

        public Task Update(SagaConsumeContext<RunRecord> context) => Task.CompletedTask;

        public Task Discard(SagaConsumeContext<RunRecord> context) => Task.CompletedTask;

        public Task Undo(SagaConsumeContext<RunRecord> context) => Task.CompletedTask;
    }
}
