using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text;

namespace Restow.Testing;

/// <summary>A RabbitMQ server for tests. Start your own only to restart it; else use <see cref="TestServers"/>.</summary>
internal sealed class RabbitMqServer : IAsyncDisposable
{
    public const string Variable = "RESTOW_TEST_RABBITMQ";

    private const string User = "restow";

    // Erlang and its epmd must be on the PATH.
    private static readonly string Program = Environment.GetEnvironmentVariable("RESTOW_TEST_RABBITMQ_SERVER") is { Length: > 0 } given
        ? given
        : "/usr/lib/rabbitmq/bin/rabbitmq-server";

    private readonly Uri _address;
    private readonly Supervisor? _broker;
    private readonly Supervisor? _portMapper;
    private readonly ConcurrentQueue<string> _virtualHosts = new();

    private RabbitMqServer(Uri address, Uri management, Supervisor? broker = null, Supervisor? portMapper = null)
    {
        (_address, _broker, _portMapper) = (address, broker, portMapper);
        Management = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(management, "api/") };
        Management.DefaultRequestHeaders.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(Uri.UnescapeDataString(address.UserInfo))));
    }

    /// <summary>The management API, signed in as an administrator, for users, permissions and queues: <c>PUT users/NAME</c>.</summary>
    public HttpClient Management { get; }

    /// <summary>Somebody else's server.</summary>
    /// <param name="address">As <c>amqp://user:password@host:port</c>, of an administrator.</param>
    /// <param name="management">Null means port 15672 of the same host.</param>
    public static RabbitMqServer At(Uri address, Uri? management) => new(address, management ?? new UriBuilder("http", address.Host, 15672).Uri);

    public static async Task<RabbitMqServer> StartAsync()
    {
        var packaged = await ServerSource.ChooseAsync("rabbitmq-server", () => File.Exists(Program), Variable);
        var (amqp, http, epmd, password) = (ServerSource.FreePort(), ServerSource.FreePort(), ServerSource.FreePort(), ServerSource.NewPassword());

        // Left to itself, Erlang starts its port mapper as a daemon, which would outlive the tests.
        var portMapper = packaged ? new Supervisor("epmd", ["epmd", "-address", "127.0.0.1", "-port", $"{epmd}"], "KILL") : null;
        var broker = packaged ? FromPackage(amqp, http, epmd, password) : FromDocker(amqp, http, password);
        var server = new RabbitMqServer(new Uri($"amqp://{User}:{password}@127.0.0.1:{amqp}"), new Uri($"http://127.0.0.1:{http}"), broker, portMapper);
        try
        {
            await (portMapper?.StartAsync(() => ServerSource.AcceptsAsync(epmd)) ?? Task.CompletedTask);
            await server.ResumeAsync();
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <returns>The address of a new, empty virtual host, as <c>amqp://user:password@host:port/name</c>.</returns>
    public async Task<Uri> NewVirtualHostAsync()
    {
        var name = $"restow-test-{Guid.NewGuid():N}";
        var queueType = Environment.GetEnvironmentVariable("RESTOW_TEST_QUEUE_TYPE") ?? "classic";
        await PutAsync($"vhosts/{name}", new { default_queue_type = queueType });
        _virtualHosts.Enqueue(name);
        await PutAsync($"permissions/{name}/{_address.UserInfo.Split(':')[0]}", new { configure = ".*", write = ".*", read = ".*" });
        return new Uri(_address, $"/{name}");
    }

    /// <param name="crash">As <c>kill -9</c> does.</param>
    public Task StopAsync(bool crash = false) => _broker!.StopAsync(crash ? "KILL" : "TERM");

    /// <summary>Starts a stopped server again, on the same ports and with the same data.</summary>
    public Task ResumeAsync() => _broker!.StartAsync(async () =>
    {
        try
        {
            using var health = await Management.GetAsync("health/checks/protocol-listener/amqp");
            return health.IsSuccessStatusCode && await ServerSource.AcceptsAsync(_address.Port);
        }
        catch (HttpRequestException)
        {
            return false;
        }
    });

    public async Task RestartAsync(bool crash = false)
    {
        await StopAsync(crash);
        await ResumeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var name in _broker is null ? _virtualHosts : [])
        {
            (await Management.DeleteAsync($"vhosts/{name}")).Dispose();
        }

        foreach (var supervisor in new[] { _broker, _portMapper }.OfType<Supervisor>())
        {
            await supervisor.DisposeAsync();
        }

        Management.Dispose();
    }

    private async Task PutAsync(string path, object body)
    {
        using var response = await Management.PutAsJsonAsync(path, body);
        response.EnsureSuccessStatusCode();
    }

    private static Supervisor FromPackage(int amqp, int http, int epmd, string password)
    {
        var folder = Directory.CreateTempSubdirectory("restow-rabbitmq-").FullName;
        File.WriteAllText($"{folder}/plugins", "[rabbitmq_management].");
        File.WriteAllText($"{folder}/rabbitmq.conf", $"""
            listeners.tcp.1 = 127.0.0.1:{amqp}
            management.tcp.ip = 127.0.0.1
            management.tcp.port = {http}
            default_user = {User}
            default_pass = {password}

            """);
        string[] command =
        [
            "env",
            $"HOME={folder}",
            $"RABBITMQ_NODENAME=restow{amqp}@localhost",
            $"RABBITMQ_CONF_ENV_FILE={folder}/none",
            $"RABBITMQ_CONFIG_FILE={folder}/rabbitmq.conf",
            $"RABBITMQ_ENABLED_PLUGINS_FILE={folder}/plugins",
            $"RABBITMQ_MNESIA_BASE={folder}/data",
            $"RABBITMQ_LOG_BASE={folder}/log",
            $"RABBITMQ_DIST_PORT={ServerSource.FreePort()}",
            $"ERL_EPMD_PORT={epmd}",
            "ERL_EPMD_ADDRESS=127.0.0.1",
            // Distribution on loopback only, and no busy waiting, which starves the tests on a small machine.
            "ERL_FLAGS=-kernel inet_dist_use_interface {127,0,0,1} +sbwt none +sbwtdcpu none +sbwtdio none",
            // Makes the start script become the server, so that signals reach it.
            "RUNNING_UNDER_SYSTEMD=true",
            Program,
        ];
        return new Supervisor("RabbitMQ", command, "KILL", folder);
    }

    private static Supervisor FromDocker(int amqp, int http, string password) => new(
        "RabbitMQ in Docker",
        ["docker-entrypoint.sh", "rabbitmq-server"],
        "KILL",
        launcher: ServerSource.DockerRun(
            "rabbitmq:4-management", [(amqp, 5672), (http, 15672)], $"RABBITMQ_DEFAULT_USER={User}", $"RABBITMQ_DEFAULT_PASS={password}", "RUNNING_UNDER_SYSTEMD=true"));
}
