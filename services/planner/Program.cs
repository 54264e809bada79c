using Microsoft.Extensions.DependencyInjection;
using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Hosting.Settings;
using Restow.Hosting.Telemetry;
using Restow.Planner;
using Restow.Planner.Access;
using Restow.Planner.Metrics;
using Restow.Store;

return await ServiceHost.RunAsync(args, defaultPort: 8081, builder =>
{
    builder.Services
        .AddPostgresStore(builder.Configuration.Require("DATABASE"))
        .AddRabbitMqBus(builder.Configuration.Require("BROKER"))
        .AddPlanner(builder.Configuration.Read<PlannerSettings>("Planner"))
        .AddHostedService<FleetMetrics>()
        .AddPlannerApi(new AdminToken(builder.Configuration["ADMIN_TOKEN"], Console.Error));
    return builder.Build().UseServiceDefaults().MapMetrics().MapPlannerApi();
});
