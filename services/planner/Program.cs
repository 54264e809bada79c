using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Hosting.Settings;
using Restow.Planner;
using Restow.Planner.Access;
using Restow.Store;

return await ServiceHost.RunAsync(args, defaultPort: 8081, builder =>
{
    builder.Services
        .AddPostgresStore(builder.Configuration.Require("DATABASE"))
        .AddRabbitMqBus(builder.Configuration.Require("BROKER"))
        .AddPlanner(builder.Configuration.Read<PlannerSettings>("Planner"))
        .AddPlannerApi(new AdminToken(builder.Configuration["ADMIN_TOKEN"], Console.Error));
    return builder.Build().UseServiceDefaults().MapPlannerApi();
});
