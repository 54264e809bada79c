using Restow.Agent;
using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Hosting.Settings;
using Restow.Hosting.Telemetry;

return await ServiceHost.RunAsync(args, defaultPort: 8083, builder =>
{
    builder.Services
        .AddAgentBus(builder.Configuration.Require("BROKER"))
        .AddAgent(builder.Configuration.Read<AgentSettings>("Agent"));
    return builder.Build().UseServiceDefaults().MapMetrics();
});
