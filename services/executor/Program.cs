using Restow.Executor;
using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Hosting.Settings;
using Restow.Hosting.Telemetry;
using Restow.Store;

return await ServiceHost.RunAsync(args, defaultPort: 8082, builder =>
{
    builder.Services
        .AddPostgresStore(builder.Configuration.Require("DATABASE"))
        .AddRabbitMqBus(builder.Configuration.Require("BROKER"))
        .AddExecutor(builder.Configuration.Read<ExecutorSettings>("Executor"));
    return builder.Build().UseServiceDefaults().MapMetrics();
});
