using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;

namespace Restow.Agent;

internal static class AgentSetup
{
    /// <summary>Call it once for each cluster that the process serves.</summary>
    public static IServiceCollection AddAgent(this IServiceCollection services, AgentSettings settings)
    {
        ClusterAgent AgentIn(IServiceProvider provider) => provider.GetRequiredKeyedService<ClusterAgent>(settings.Cluster);

        services.AddKeyedSingleton(settings.Cluster, (provider, _) => ActivatorUtilities.CreateInstance<ClusterAgent>(provider, settings));
        services.AddSingleton<IHostedService>(AgentIn);
        services.AddHealthChecks().Add(new HealthCheckRegistration($"cluster {settings.Cluster}", AgentIn, HealthStatus.Unhealthy, tags: null));
        return services.AddSingleton(provider => new BusEndpoint(Queues.Agent(settings.Cluster), endpoint =>
        {
            void Route<T>(Action<ClusterAgent, T> take)
                where T : class => endpoint.Handler<T>(context =>
                {
                    take(AgentIn(provider), context.Message);
                    return Task.CompletedTask;
                });

            Route<StepCommand>((agent, command) => agent.Steps.Take(command));
            Route<StepBatch>((agent, batch) => agent.Steps.Take(batch));
            Route<KeepAlive>((agent, message) => agent.Steps.Take(message));
            Route<SnapshotRequest>((agent, request) => agent.Reporter.Take(request));
        })
        { IsAgents = true });
    }
}
