using MassTransit;
using MassTransit.Saga;
using Microsoft.Extensions.DependencyInjection;
using Restow.Executor.Sagas;
using Restow.Hosting.Bus;
using Restow.Store;
using Restow.Store.Runs;

namespace Restow.Executor;

internal static class ExecutorSetup
{
    public static IServiceCollection AddExecutor(this IServiceCollection services, ExecutorSettings settings) => services
        .AddSingleton(settings)
        .AddHostedService<RunClock>()
        .AddSingleton(provider => new BusEndpoint(Queues.Executor, endpoint => endpoint.StateMachineSaga(
            new RunSaga(ActivatorUtilities.CreateInstance<RunKeeper>(provider)),
            new SagaRepository<RunRecord>(new RunRepository(provider.GetRequiredService<Database>())))));
}
