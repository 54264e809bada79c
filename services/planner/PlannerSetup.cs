using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Planner.Audit;
using Restow.Planner.Fleet;
using Restow.Planner.Plans;
using Restow.Planner.Releases;
using Restow.Planner.Reviews;

namespace Restow.Planner;

internal static class PlannerSetup
{
    public static IServiceCollection AddPlanner(this IServiceCollection services, PlannerSettings settings) => services
        .AddSingleton(settings)
        .AddSingleton(new FleetTables(settings))
        .AddSingleton<FleetView>()
        .AddSingleton<PlanReviewer>()
        .AddSingleton<PlanSolver>()
        .AddSingleton<PlanDesk>()
        .AddHostedService(provider => provider.GetRequiredService<PlanSolver>())
        .AddHostedService<ReleaseTracker>()
        .AddSingleton(InventoryEndpoint)
        .AddSingleton(ReviewEndpoint);

    public static IServiceCollection AddPlannerApi(this IServiceCollection services, AdminToken adminToken) => services
        .AddTokenAccess(adminToken)
        .AddBadRequestProblems();

    public static WebApplication MapPlannerApi(this WebApplication app)
    {
        app.UseAuthentication().UseAuthorization();
        var api = app.MapGroup("/api/v1").RequireAuthorization();
        api.MapFleet();
        api.MapPlans();
        api.MapAudit();
        api.MapTokens();
        return app;
    }

    // Each replica of the planner keeps a whole view of its own.
    private static BusEndpoint InventoryEndpoint(IServiceProvider provider) => new($"restow-inventory-{Guid.NewGuid():N}", endpoint =>
    {
        var fleet = provider.GetRequiredService<FleetView>();
        endpoint.Handler<InventoryChunk>(context =>
        {
            fleet.Take(context.Message);
            return Task.CompletedTask;
        });
        endpoint.Handler<InventoryDelta>(context => fleet.Take(context.Message)
            ? provider.GetRequiredService<IMessageSender>().SendAsync(Queues.Agent(context.Message.Cluster), new SnapshotRequest(), context.CancellationToken)
            : Task.CompletedTask);
    })
    { IsSubscription = true };

    private static BusEndpoint ReviewEndpoint(IServiceProvider provider) => new(Queues.Reviews, endpoint =>
        endpoint.Handler<ReviewRequest>(context => provider.GetRequiredService<PlanReviewer>().ReviewAsync(context.Message, context.CancellationToken)))
    { Concurrency = 16 };
}
