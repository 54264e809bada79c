namespace Restow.Testing;

/// <summary>A real Kubernetes control plane on loopback, with simulated kubelets. It starts with no node.</summary>
internal sealed class KubernetesServer : IAsyncDisposable
{
    /// <summary>Names the folder of the programs, as it does for controller-runtime's envtest.</summary>
    public const string Variable = "KUBEBUILDER_ASSETS";

    private const string Etcd = "etcd";
    private const string ApiServer = "kube-apiserver";
    private const string ControllerManager = "kube-controller-manager";
    private const string Scheduler = "kube-scheduler";

    // Without the node lifecycle controller, which would take nodes that send no heartbeat for dead.
    private const string Controllers =
        "daemonset,deployment,disruption,garbagecollector,job,namespace,podgc,replicaset,replicationcontroller,resourcequota,statefulset";

    private readonly string _programs;
    private readonly int _apiPort = ServerSource.FreePort();
    private readonly ControlPlaneFiles _files;
    private readonly Stack<IAsyncDisposable> _started = [];

    private KubernetesServer(string programs)
    {
        _programs = programs;
        _files = new ControlPlaneFiles(_apiPort);
    }

    /// <summary>Of an administrator.</summary>
    public string Kubeconfig => _files.Kubeconfig;

    public static async Task<KubernetesServer> StartAsync(string programs)
    {
        string[] needed = [Etcd, ApiServer, ControllerManager, Scheduler];
        if (needed.Where(program => !File.Exists(Path.Combine(programs, program))).ToList() is [_, ..] missing)
        {
            throw new InvalidOperationException(
                $"{Variable} names {programs}, which lacks {string.Join(", ", missing)}.");
        }

        var server = new KubernetesServer(Path.GetFullPath(programs));
        try
        {
            var etcd = await server.StartEtcdAsync();
            await server.StartApiServerAsync(etcd);
            await server.StartClientAsync(ControllerManager, $"--controllers={Controllers}");
            await server.StartClientAsync(Scheduler);
            server._started.Push(new SimulatedKubelets(KubeApi.Of(server.Kubeconfig)));
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        while (_started.TryPop(out var part))
        {
            await part.DisposeAsync();
        }
    }

    private async Task<string> StartEtcdAsync()
    {
        var port = ServerSource.FreePort();
        var (clients, peers) = ($"http://127.0.0.1:{port}", $"http://127.0.0.1:{ServerSource.FreePort()}");
        string[] flags =
        [
            $"--data-dir={_files.Folder}/etcd",
            "--unsafe-no-fsync",
            $"--listen-client-urls={clients}",
            $"--advertise-client-urls={clients}",
            $"--listen-peer-urls={peers}",
            $"--initial-advertise-peer-urls={peers}",
            $"--initial-cluster=default={peers}",
        ];

        // It is the last to stop, so its supervisor removes the folder.
        await Supervise(Etcd, flags, _files.Folder).StartAsync(() => ServerSource.AcceptsAsync(port));
        return clients;
    }

    private async Task StartApiServerAsync(string etcd)
    {
        string[] flags =
        [
            .. Serving(_apiPort),
            $"--etcd-servers={etcd}",
            $"--token-auth-file={_files.Tokens}",
            "--authorization-mode=RBAC",
            $"--service-account-key-file={_files.Key}",
            $"--service-account-signing-key-file={_files.Key}",
            "--service-account-issuer=test",
            "--service-cluster-ip-range=10.0.0.0/16",
            // It needs a later etcd than conda-forge has, and a watch that starts with what exists would fail.
            "--feature-gates=WatchList=false",
            // The reconciler refuses to publish a loopback address.
            "--advertise-address=127.0.0.1",
            "--endpoint-reconciler-type=none",
            // No controller here would take the not-ready taint off a new node, or make a namespace's account.
            "--disable-admission-plugins=TaintNodesByCondition,ServiceAccount",
        ];
        using var api = KubeApi.Of(Kubeconfig);
        await Supervise(ApiServer, flags).StartAsync(api.IsReadyAsync);
    }

    private Task StartClientAsync(string program, params string[] more)
    {
        var port = ServerSource.FreePort();
        string[] flags =
        [
            .. Serving(port),
            $"--kubeconfig={Kubeconfig}",
            "--leader-elect=false",
            "--kube-api-qps=500",
            "--kube-api-burst=1000",
            .. more,
        ];
        return Supervise(program, flags).StartAsync(() => ServerSource.AcceptsAsync(port));
    }

    private string[] Serving(int port) =>
    [
        "--bind-address=127.0.0.1",
        $"--secure-port={port}",
        $"--tls-cert-file={_files.Certificate}",
        $"--tls-private-key-file={_files.Key}",
    ];

    private Supervisor Supervise(string program, string[] flags, string folder = "")
    {
        var supervisor = new Supervisor(program, [Path.Combine(_programs, program), .. flags], "KILL", folder);
        _started.Push(supervisor);
        return supervisor;
    }
}
