using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Planner.Audit;
using Restow.Planner.Compliance;
using Restow.Planner.Costs;
using Restow.Planner.Execution;
using Restow.Planner.Fleet;
using Restow.Planner.Metrics;
using Restow.Planner.Plans;
using Restow.Planner.Policies;
using Restow.Planner.Pruning;
using Restow.Planner.Releases;
using Restow.Planner.Reviews;
using Restow.Planner.Triggers;
using Restow.Planner.Webhooks;

namespace Restow.Planner;

internal static class PlannerSetup
{
    public static IServiceCollection AddPlanner(this IServiceCollection services, PlannerSettings settings) => services
        .AddSingleton(settings)
        .AddSingleton(new FleetTables(settings))
        .AddSingleton<FleetView>()
        .AddSingleton<InventoryLag>()
        .AddSingleton<LiveFleet>()
        .AddSingleton<PlanReviewer>()
        .AddSingleton<SlotReviewer>()
        .AddSingleton<PlanSearch>()
        .AddSingleton<PlanSolver>()
        .AddSingleton<PlanDesk>()
        .AddSingleton<RefusalLog>()
        .AddHostedService(provider => provider.GetRequiredService<RefusalLog>())
        .AddHostedService(provider => provider.GetRequiredService<PlanSolver>())
        .AddHostedService<ReleaseTracker>()
        .AddSingleton(InventoryEndpoint)
        .AddSingleton(ReviewEndpoint);

    /// <summary>The API, and what only a planner that stays up has use for: triggers, expiry, webhooks and the cost history.</summary>
    public static IServiceCollection AddPlannerApi(this IServiceCollection services, AdminToken adminToken) => services
        .AddTokenAccess(adminToken)
        .AddExpectedProblems()
        .AddApiDocument()
        .AddSingleton<CostHistory>()
        .AddSingleton<FrontierTurns>()
        .AddHostedService<DefaultPolicy>()
        .AddHostedService<WebhookRelay>()
        .AddHostedService<TriggerWorker>()
        .AddHostedService<ProposalExpiry>()
        .AddHostedService<Pruner>()
        .AddHostedService(provider => provider.GetRequiredService<CostHistory>());

    public static WebApplication MapPlannerApi(this WebApplication app)
    {
        app.UseAuthentication().UseAuthorization().UseMiddleware<Idempotency>();
        app.MapApiDocument();
        app.MapSignIn();
        var api = app.MapGroup("/api/v1").RequireAuthorization();
        api.MapFleet();
        api.MapPlans();
        api.MapPolicies();
        api.MapExecution();
        api.MapAudit();
        api.MapCompliance();
        api.MapTokens();
        return app;
    }

    // Each replica of the planner keeps a whole view of its own.
    private static BusEndpoint InventoryEndpoint(IServiceProvider provider) => new($"restow-inventory-{Guid.NewGuid():N}", endpoint =>
    {
        var (fleet, lag) = (provider.GetRequiredService<FleetView>(), provider.GetRequiredService<InventoryLag>());
        endpoint.Handler<InventoryChunk>(context =>
        {
            fleet.Take(context.Message);
            return Task.CompletedTask;
        });
        endpoint.Handler<InventoryDelta>(context =>
        {
            var needsSnapshot = fleet.Take(context.Message);
            lag.Record(context.Message);
            return needsSnapshot
                ? provider.GetRequiredService<IMessageSender>().SendAsync(Queues.Agent(context.Message.Cluster), new SnapshotRequest(), context.CancellationToken)
                : Task.CompletedTask;
        });
    })
    { IsSubscription = true };

    private static BusEndpoint ReviewEndpoint(IServiceProvider provider) => new(Queues.Reviews, endpoint =>
    {
        endpoint.Handler<CohortRequest>(context => provider.GetRequiredService<PlanReviewer>().ReviewAsync(context.Message, context.CancellationToken));
        endpoint.Handler<ReviewRequest>(context => provider.GetRequiredService<SlotReviewer>().ReviewAsync(context.Message, context.CancellationToken));
    })
    { Concurrency = 16 };
}
